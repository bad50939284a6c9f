import { sleep } from '../../../async/timing.js'
import type { JetStreamApi } from '../api.js'
import { type Entry, getEntry } from './stored.js'

const POLL = 200
const MOST_IN_FLIGHT = { requests: 64, bytes: 32 * 2 ** 20 }

/** Part of a stream, by sequence. */
export interface Span {
  subject: string
  first: number
  last: number
  /** Its messages are yet to be stored, so reading waits for them. */
  isOpen?: boolean
  /** Where it starts by time, in place of `first`. */
  since?: number | undefined
}

/**
 * Reads a span message by message. Slower than a consumer, but it creates nothing and takes nothing from a
 * work queue. A batch is empty when there is nothing more for now.
 */
export async function* walk(
  api: JetStreamApi,
  stream: string,
  span: Span,
  signal?: AbortSignal,
): AsyncGenerator<Entry[]> {
  const nextFrom = (seq: number): Promise<Entry | undefined> =>
    getEntry(api, stream, { seq, next_by_subj: span.subject })
  let next = span.since === undefined ? span.first : await seek(nextFrom, span, span.since)
  let width = 1
  while (next <= span.last && !signal?.aborted) {
    const answers = await Promise.all(Array.from({ length: width }, (_, index) => nextFrom(next + index)))
    const entries = inSequence(answers)
    const newest = entries.at(-1)
    // Asking for neighbouring sequences at once pays only where most of them match.
    width = Math.max(Math.min(entries.length * 2, widest(api)), 1)
    if (newest) next = newest.seq + 1
    yield entries.filter(({ seq }) => seq <= span.last)
    if (newest) continue
    if (!span.isOpen) return
    await sleep(POLL, signal)
  }
}

/** How many whole messages may be asked for at once. */
export function widest(api: JetStreamApi): number {
  const largest = api.link.client.info?.max_payload ?? 1
  return Math.min(MOST_IN_FLIGHT.requests, Math.ceil(MOST_IN_FLIGHT.bytes / largest))
}

/** Without repeats, and only up to the first miss: later answers may have seen messages that it did not. */
function inSequence(answers: (Entry | undefined)[]): Entry[] {
  const entries: Entry[] = []
  for (const entry of answers) {
    if (!entry) break
    if (entry.seq > (entries.at(-1)?.seq ?? 0)) entries.push(entry)
  }
  return entries
}

/** The first sequence from which nothing is older than `since`. */
async function seek(
  nextFrom: (seq: number) => Promise<Entry | undefined>,
  span: Span,
  since: number,
): Promise<number> {
  let [low, high] = [span.first, span.last + 1]
  while (low < high) {
    const middle = Math.floor((low + high) / 2)
    const entry = await nextFrom(middle)
    if (entry && entry.time < since) low = entry.seq + 1
    else high = middle
  }
  return low
}
