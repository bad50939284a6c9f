import { after } from '../async/timing.js'
import { HiveError } from '../errors.js'
import { counted } from '../units/count.js'
import { formatDuration } from '../units/duration.js'

export interface TakeLimits<Item> {
  filter?: ((message: Item) => boolean) | undefined
  count?: number | undefined
  timeout?: number | undefined
  signal?: AbortSignal | undefined
}

/**
 * A stream's matching messages until a limit is reached. Throws `timeout` when time runs out short of
 * `count`, or with no message at all, and `unmet` when `signal` ends it short of `count`.
 */
export async function* take<Item>(
  stream: AsyncIterable<Item[]> & { close(): Promise<void> },
  limits: TakeLimits<Item>,
): AsyncGenerator<Item[]> {
  const { filter, count, timeout, signal } = limits
  const stop = (): void => void stream.close()
  let timedOut = false
  const expire = (): void => {
    timedOut = true
    stop()
  }
  const cancelTimer = timeout === undefined ? undefined : after(timeout, expire)
  signal?.addEventListener('abort', stop)
  let taken = 0
  try {
    if (signal?.aborted) stop()
    for await (const batch of stream) {
      if (signal?.aborted) break
      const wanted = (filter ? batch.filter(filter) : batch).slice(0, count && count - taken)
      taken += wanted.length
      if (wanted.length > 0) yield wanted
      if (taken === count) return
    }
  } finally {
    cancelTimer?.()
    signal?.removeEventListener('abort', stop)
  }
  const got = count === undefined ? 'no message' : `${taken} of ${counted(count, 'message')}`
  if (timedOut && (count !== undefined || taken === 0)) {
    throw new HiveError('timeout', `got ${got} in ${formatDuration(timeout ?? 0)}`, {
      hint: 'Check the topic and the sender, or raise --timeout.',
    })
  }
  if (signal?.aborted && count !== undefined) throw new HiveError('unmet', `stopped after ${got}`)
}
