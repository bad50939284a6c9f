/** Node fires a longer timer at once. */
const LONGEST_TIMER = 2 ** 31 - 1

/** Calls `action` after a delay of any length. Returns the way to cancel it. */
export function after(milliseconds: number, action: () => void): () => void {
  let timer: NodeJS.Timeout
  const arm = (left: number): void => {
    timer =
      left > LONGEST_TIMER ? setTimeout(arm, LONGEST_TIMER, left - LONGEST_TIMER) : setTimeout(action, left)
  }
  arm(Math.max(milliseconds, 0))
  return () => clearTimeout(timer)
}

/** Resolves after the delay, or as soon as `signal` aborts. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve()
    const wake = (): void => {
      cancel()
      signal?.removeEventListener('abort', wake)
      resolve()
    }
    const cancel = after(milliseconds, wake)
    signal?.addEventListener('abort', wake)
  })
}

/** Settles as `work` does, or rejects with `overdue()` when that takes too long. `work` is not cancelled. */
export function within<T>(milliseconds: number, work: Promise<T>, overdue: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = after(milliseconds, () => reject(overdue()))
    work.then(resolve, reject).finally(cancel)
  })
}

/** Settles as `work` does, or resolves to undefined once `signal` aborts. `work` is not cancelled. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const stop = (): void => resolve(undefined)
    if (signal.aborted) stop()
    signal.addEventListener('abort', stop)
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop))
  })
}
