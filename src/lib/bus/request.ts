import { after, within } from '../async/timing.js'
import { HiveError, hasCode } from '../errors.js'
import type { OpenedMessage, PlainMessage } from '../message/message.js'
import { TopicPattern } from '../message/topic.js'
import { need } from '../transport/capabilities.js'
import { answeredWithin, connectionClosed, noResponder } from '../transport/failures.js'
import { formatDuration } from '../units/duration.js'
import { call } from './calls.js'
import type { Connection } from './connection.js'
import { Feed } from './feed.js'
import { storedMode } from './mode.js'
import { sendWire, storeWire } from './publish.js'

const DEFAULT_REQUEST_TIMEOUT = 5000

export interface RequestOptions {
  timeout?: number | undefined
  /** How many replies to wait for. 0 takes all that come in time, and needs at least one. Default 1. */
  replies?: number | undefined
  /** Stores the request, for a worker to answer. */
  persistent?: boolean | undefined
}

/** The first reply. */
export async function request(
  connection: Connection,
  message: PlainMessage,
  options: Omit<RequestOptions, 'replies'> = {},
): Promise<OpenedMessage> {
  for await (const reply of requestMany(connection, message, options)) return reply
  throw connectionClosed(connection.transport.label)
}

/** Yields replies as they come. Throws `no_responder`, `remote_error`, or `timeout` when too few came. */
export async function* requestMany(
  connection: Connection,
  message: PlainMessage,
  { timeout = DEFAULT_REQUEST_TIMEOUT, replies = 1, persistent: asked }: RequestOptions = {},
): AsyncGenerator<OpenedMessage> {
  const { transport, path } = connection
  needRequests(connection)
  const persistent = !path.dialect.calls && storedMode(connection, 'request', asked)
  let received = 0
  const tooFew = (): HiveError => {
    const got = received === 0 ? 'no reply' : `${received} of ${replies} replies`
    return new HiveError('timeout', `got ${got} from ${message.topic} in ${formatDuration(timeout)}`, {
      hint: persistent
        ? 'The request stays stored. Check that a worker is running, or raise --timeout.'
        : `${path.dialect.calls ? 'Check that a service is running' : 'Something listens there. Check that it answers'}, or raise --timeout.`,
    })
  }

  if (path.dialect.calls) {
    const reply = await call(connection, await path.dialect.calls(transport), message, timeout)
    if (reply) yield reply
    if (reply && ++received >= replies) return
    throw connection.closing.aborted ? connectionClosed(transport.label) : tooFew()
  }

  const wire = path.outboundRequest(message, transport.inbox())
  const feed = await openInbox(connection, wire.replyTo, timeout).catch((error: unknown) => {
    const hint = 'The broker did not answer, so nothing was sent. Check it, or raise --timeout.'
    throw hasCode(error, 'timeout') ? new HiveError('timeout', tooFew().message, { hint }) : error
  })
  const cancelTimer = after(timeout, feed.close)
  try {
    await within<unknown>(timeout, (persistent ? storeWire : sendWire)(connection, wire), tooFew)
    for await (const batch of feed) {
      // One at a time, so that an error reply does not take the good ones before it along.
      for (const answer of batch) {
        for (const reply of connection.openAll([answer], () => path.inboundReply(answer, wire))) {
          yield reply
          if (++received === replies) return
        }
      }
    }
  } catch (error) {
    if (hasCode(error, 'timeout')) throw tooFew()
    throw hasCode(error, 'no_responder') ? noResponder(message.topic) : error
  } finally {
    cancelTimer()
    await feed.close()
  }
  if (connection.closing.aborted) throw connectionClosed(transport.label)
  if (received < Math.max(replies, 1)) throw tooFew()
}

/** Throws `unsupported` unless both the broker and the dialect have requests. */
export function needRequests({ transport, path, connector }: Connection): void {
  need(transport, 'replies')
  if (!path.dialect.eventsOnly) return
  throw new HiveError('unsupported', `${connector.dialect} programs know no requests`, {
    hint: 'Publish an event, and listen for the one that follows it.',
  })
}

async function openInbox(connection: Connection, inbox: string, timeout: number): Promise<Feed> {
  const opening = Feed.open(connection, [new TopicPattern(inbox)])
  try {
    return await answeredWithin(timeout, connection.transport.label, opening)
  } catch (error) {
    opening.then(
      ({ close }) => close(),
      () => {},
    )
    throw error
  }
}
