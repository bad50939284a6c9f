import { after } from './timing.js'

/** Lets loops wait until something may have changed. A wake that nobody waits for is not kept. */
export class Wakeup {
  readonly #waiters = new Set<() => void>()

  /** Resolves at the next `wake`, after `limit` milliseconds, or once `signal` aborts. */
  wait(limit = Infinity, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      if (signal?.aborted) return resolve()
      const done = (): void => {
        cancel?.()
        signal?.removeEventListener('abort', done)
        this.#waiters.delete(done)
        resolve()
      }
      const cancel = limit === Infinity ? undefined : after(limit, done)
      signal?.addEventListener('abort', done)
      this.#waiters.add(done)
    })
  }

  wake(): void {
    if (this.#waiters.size > 0) for (const done of this.#waiters) done()
  }
}
