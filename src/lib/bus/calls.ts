// Requests and replies in a dialect that has its own way to carry them.

import { after } from '../async/timing.js'
import type { Calls } from '../dialect/dialect.js'
import type { OpenedMessage, PlainMessage, ReceivedMessage } from '../message/message.js'
import type { Connection } from './connection.js'

/** Wire messages in batches, until `close`. */
export interface WireStream extends AsyncIterable<ReceivedMessage[]> {
  close(): Promise<void>
}

/** The reply, or undefined when none came in time or the connection was closed. */
export async function call(
  connection: Connection,
  calls: Calls,
  message: PlainMessage,
  timeout: number,
): Promise<OpenedMessage | undefined> {
  const path = connection.path.bare()
  const request = path.outbound(message)
  const [ending, end] = endingOf(connection)
  const cancelTimer = after(timeout, end)
  try {
    const reply = await calls.call(request, timeout, ending)
    return reply && path.inboundReply(reply, request)
  } finally {
    cancelTimer()
    end()
  }
}

/** The requests on `topic`, for `path.bare()` to open. */
export function takeCalls(connection: Connection, calls: Calls, topic: string): WireStream {
  const [ending, end] = endingOf(connection)
  const drop = (reason: string): void => connection.notify({ type: 'dropped', topic, reason })
  const requests = calls.take(connection.path.bare().pattern(topic), ending, drop)
  return {
    close: async () => end(),
    async *[Symbol.asyncIterator]() {
      try {
        for await (const request of requests) yield [request]
      } finally {
        end()
      }
    },
  }
}

/** A signal that aborts with the connection, and the way to abort it sooner. */
function endingOf({ closing }: Connection): [AbortSignal, () => void] {
  const controller = new AbortController()
  const end = (): void => controller.abort()
  closing.addEventListener('abort', end, { signal: controller.signal })
  return [controller.signal, end]
}
