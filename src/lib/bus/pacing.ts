// Limits on how many batched items pass, and when.
import { sleep } from '../async/timing.js'

/** How far behind its schedule `paced` may fall and still catch up, in milliseconds. */
const LONGEST_CATCH_UP = 20

/** The first `count` items. */
export async function* limited<T>(
  batches: AsyncIterable<T[]>,
  count = Number.POSITIVE_INFINITY,
): AsyncGenerator<T[]> {
  let left = count
  for await (const batch of batches) {
    yield batch.slice(0, left)
    left -= batch.length
    if (left <= 0) return
  }
}

/** At most `rate` items a second. A pause in the input earns no burst after it. */
export function paced<T>(batches: AsyncIterable<T[]>, rate: number): AsyncGenerator<T[]> {
  let due = Number.NEGATIVE_INFINITY
  return scheduled(batches, () => {
    const now = performance.now()
    due = Math.max(due + 1000 / rate, now - (Number.isFinite(due) ? LONGEST_CATCH_UP : 0))
    return due
  })
}

/** Keeps the gaps between the items' times, divided by `speed`, if there is one. An item with no time follows at once. */
export function retimed<T extends object>(
  batches: AsyncIterable<T[]>,
  speed: number | undefined,
  signal?: AbortSignal,
): AsyncIterable<T[]> {
  if (speed === undefined) return batches
  let origin: { time: number; now: number } | undefined
  const dueOf = ({ time }: { time?: number }): number => {
    if (!time) return 0
    origin ??= { time, now: performance.now() }
    return origin.now + (time - origin.time) / speed
  }
  return scheduled(batches, dueOf, signal)
}

/** Holds each item until its time on the performance clock. Items that are due together stay together. */
async function* scheduled<T>(
  batches: AsyncIterable<T[]>,
  dueOf: (item: T) => number,
  signal?: AbortSignal,
): AsyncGenerator<T[]> {
  for await (const batch of batches) {
    let ready: T[] = []
    for (const item of batch) {
      const due = dueOf(item)
      if (due > performance.now() && ready.length > 0) {
        yield ready
        ready = []
      }
      while (due > performance.now() && !signal?.aborted) await sleep(due - performance.now(), signal)
      if (signal?.aborted) return
      ready.push(item)
    }
    if (ready.length > 0) yield ready
  }
}
