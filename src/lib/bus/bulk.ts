import { within } from '../async/timing.js'
import { HiveError } from '../errors.js'
import type { PlainMessage, WireMessage } from '../message/message.js'
import type { Refusal } from '../transport/transport.js'
import { formatDuration } from '../units/duration.js'

/** Enough to keep the broker busy while the next batch is read, and few enough to keep memory flat. */
const BATCHES_IN_FLIGHT = 4
export const DEFAULT_TIMEOUT = 30_000

/** One message of a bulk publish, or the reason why its line gave none. */
export type Entry<M = PlainMessage> = ({ line: number } & M) | Rejection

export interface Rejection {
  line: number
  error: HiveError
}

/** Where a bulk publish goes. */
export interface Sink<M = PlainMessage> {
  /** Throws a HiveError to reject the one message. */
  encode(message: M): WireMessage
  send(messages: readonly WireMessage[]): Promise<Refusal[]>
}

export interface BulkOptions {
  /** How long the broker may take to confirm a batch. */
  timeout?: number | undefined
  /** Sends no more, and waits for what has been sent. */
  signal?: AbortSignal | undefined
  /** Hears of each batch in order, up to the first that fails, so its totals are a place to go on from. */
  onBatch(published: number, rejections: Rejection[]): void
}

/**
 * Sends every entry in order. A rejected entry does not stop the rest; a lost connection does.
 * Resolves to false when `signal` ended it first.
 */
export function publishAll<M extends PlainMessage>(
  sink: Sink<M>,
  batches: AsyncIterable<Entry<M>[]>,
  { timeout = DEFAULT_TIMEOUT, signal, onBatch }: BulkOptions,
): Promise<boolean> {
  const inFlight: Promise<void>[] = []
  let reported = Promise.resolve()
  let isOver = false
  return new Promise((resolve, reject) => {
    const end = (outcome: () => void): void => {
      isOver = true
      signal?.removeEventListener('abort', stop)
      reported.then(outcome, reject)
    }
    // A signal may come, and a batch may fail, while the loop waits for input that never comes.
    const stop = (): void => end(() => resolve(false))
    const fail = (error: unknown): void => end(() => reject(error))
    const sendAll = async (): Promise<void> => {
      for await (const batch of batches) {
        if (isOver) return
        const sending = sendBatch(sink, batch, timeout)
        reported = reported.then(async () => onBatch(...(await sending)))
        sending.catch(fail)
        inFlight.push(reported.catch(fail))
        if (inFlight.length >= BATCHES_IN_FLIGHT) await inFlight.shift()
      }
    }
    if (signal?.aborted) return stop()
    signal?.addEventListener('abort', stop)
    sendAll().then(() => end(() => resolve(true)), fail)
  })
}

async function sendBatch<M extends PlainMessage>(
  sink: Sink<M>,
  batch: Entry<M>[],
  timeout: number,
): Promise<[number, Rejection[]]> {
  const rejections: Rejection[] = []
  const messages: WireMessage[] = []
  const lines: number[] = []
  for (const entry of batch) {
    try {
      if ('error' in entry) throw entry.error
      messages.push(sink.encode(entry))
      lines.push(entry.line)
    } catch (error) {
      if (!(error instanceof HiveError)) throw error
      rejections.push({ line: entry.line, error })
    }
  }
  const refusals = await within(timeout, sink.send(messages), () => unconfirmed(timeout))
  for (const { index, error } of refusals) rejections.push({ line: lines[index] ?? 0, error })
  return [messages.length - refusals.length, rejections.sort((a, b) => a.line - b.line)]
}

export function unconfirmed(timeout: number): HiveError {
  return new HiveError('timeout', `the broker did not confirm within ${formatDuration(timeout)}`, {
    hint: 'Check the broker, or raise --timeout. What it had not confirmed may or may not have arrived.',
  })
}
