import { hasCode, messageOf } from '../errors.js'
import { ERROR_CODE_HEADER, ERROR_HEADER, toHeaderValue } from '../message/headers.js'
import type { OpenedMessage, PlainMessage, ReceivedMessage } from '../message/message.js'
import { InvalidInbound } from '../schema/failures.js'
import { takeCalls } from './calls.js'
import type { Connection } from './connection.js'
import { listen, type MessageStream, openedStream } from './listen.js'
import { sendWire } from './publish.js'
import { needRequests } from './request.js'

export type Answer = Omit<PlainMessage, 'topic'>
export type Responder = (request: OpenedMessage) => Answer | Promise<Answer>

export function isRequest(message: OpenedMessage): boolean {
  return message.wire.replyTo !== undefined
}

/** As `listen`. A request that its schema refuses is dropped, and its sender is told why. */
export async function listenForRequests(
  connection: Connection,
  topic: string,
  group?: string,
): Promise<MessageStream> {
  needRequests(connection)
  const calls = await connection.path.dialect.calls?.(connection.transport)
  const path = calls ? connection.path.bare() : connection.path
  const open = (wire: ReceivedMessage): OpenedMessage => {
    try {
      return path.inbound(wire)
    } catch (error) {
      // The drop is reported either way, so a failure to answer adds nothing.
      if (error instanceof InvalidInbound)
        sendReply(connection, error.opened, errorAnswer(error)).catch(() => {})
      throw error
    }
  }
  if (!calls) return listen(connection, [topic], group, open)
  // Each call is taken by one responder, whatever its group.
  const requests = takeCalls(connection, calls, topic)
  return openedStream(connection, requests, requests.close, open)
}

/** Answers each request, `concurrency` at a time, and resolves when the last answer is sent. */
export async function answerAll(
  connection: Connection,
  requests: AsyncIterable<OpenedMessage[]>,
  responder: Responder,
  concurrency: number,
): Promise<void> {
  const running = new Set<Promise<void>>()
  try {
    for await (const batch of requests) {
      for (const request of batch) {
        const task: Promise<void> = answer(connection, request, responder).finally(() => running.delete(task))
        running.add(task)
        if (running.size >= concurrency) await Promise.race(running)
      }
    }
  } finally {
    await Promise.all(running)
  }
}

export async function sendReply(
  connection: Connection,
  request: OpenedMessage,
  answer: Answer,
): Promise<void> {
  const { replyTo } = request.wire
  if (replyTo === undefined) return
  const { path, transport } = connection
  const reply = { ...answer, topic: request.topic }
  if (!path.dialect.calls) return sendWire(connection, path.outboundReply(reply, replyTo))
  await (await path.dialect.calls(transport)).answer(path.bare().outboundReply(reply, replyTo))
}

/** The reply that makes a requester fail with `remote_error`. */
export function errorAnswer(error: unknown): Answer {
  const description = toHeaderValue(messageOf(error)) || 'failed'
  return {
    payload: Buffer.from(JSON.stringify({ error: description })),
    headers: { [ERROR_HEADER]: [description], [ERROR_CODE_HEADER]: ['500'] },
  }
}

/** Never rejects: one bad request must not end the service. */
async function answer(connection: Connection, request: OpenedMessage, responder: Responder): Promise<void> {
  const warn = (error: unknown): void =>
    connection.warn(`a request on ${request.topic} failed: ${messageOf(error)}`)
  try {
    await sendReply(connection, request, await responder(request))
  } catch (error) {
    warn(error)
    if (!hasCode(error, 'denied', 'disconnected'))
      await sendReply(connection, request, errorAnswer(error)).catch(warn)
  }
}
