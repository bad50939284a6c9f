import { hasCode, messageOf } from '../errors.js'
import { ERROR_CODE_HEADER, ERROR_HEADER, toHeaderValue } from '../message/headers.js'
import type { OpenedMessage, PlainMessage } from '../message/message.js'
import { InvalidInbound } from '../schema/failures.js'
import type { Connection } from './connection.js'
import { listen, type MessageStream } from './listen.js'
import { sendWire } from './publish.js'

export type Answer = Omit<PlainMessage, 'topic'>
export type Responder = (request: OpenedMessage) => Answer | Promise<Answer>

export function isRequest(message: OpenedMessage): boolean {
  return message.wire.replyTo !== undefined
}

/** As `listen`. A request that its schema refuses is dropped, and its sender is told why. */
export function listenForRequests(
  connection: Connection,
  topic: string,
  group?: string,
): Promise<MessageStream> {
  return listen(connection, [topic], group, (wire) => {
    try {
      return connection.path.inbound(wire)
    } catch (error) {
      // The drop is reported either way, so a failure to answer adds nothing.
      if (error instanceof InvalidInbound)
        sendReply(connection, error.opened, errorAnswer(error)).catch(() => {})
      throw error
    }
  })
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
  await sendWire(connection, connection.path.outboundReply({ ...answer, topic: request.topic }, replyTo))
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
    connection.notify({
      type: 'warning',
      message: `a request on ${request.topic} failed: ${messageOf(error)}`,
    })
  try {
    await sendReply(connection, request, await responder(request))
  } catch (error) {
    warn(error)
    if (!hasCode(error, 'denied', 'disconnected'))
      await sendReply(connection, request, errorAnswer(error)).catch(warn)
  }
}
