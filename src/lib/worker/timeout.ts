import { after } from '../async/timing.js'
import { HiveError } from '../errors.js'
import { formatDuration } from '../units/duration.js'

/** How long a handler that was told to stop may keep its place, so that its retry does not run beside it. */
export const GRACE = 3000

/**
 * Settles as `work` does within the limit. After that it calls `abort`, and rejects with `timeout` once
 * `work` has ended, however it ends, or has outstayed the grace.
 */
export function limitTime<T>(
  limit: number,
  work: T | Promise<T>,
  abort: (reason: HiveError) => void,
): Promise<T> {
  return new Promise((resolve, reject) => {
    let overdue: HiveError | undefined
    let cancel = after(limit, () => {
      overdue = new HiveError('timeout', `the handler timed out after ${formatDuration(limit)}`)
      cancel = after(GRACE, () => reject(overdue))
      abort(overdue)
    })
    Promise.resolve(work)
      .then(
        (result) => (overdue ? reject(overdue) : resolve(result)),
        (error: unknown) => reject(overdue ?? error),
      )
      .finally(() => cancel())
  })
}
