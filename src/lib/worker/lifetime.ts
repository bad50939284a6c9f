import { setMaxListeners } from 'node:events'
import { sleep } from '../async/timing.js'
import { isTransient } from '../transport/failures.js'

const RETRY_PAUSE = 200

export type Ending = 'stopped' | 'drained'

/** Whether a worker goes on, and why not. Its parts share one, and any of them may end it. */
export class Lifetime {
  readonly #controller = new AbortController()
  #ending: Ending | undefined
  #failure: { error: unknown } | undefined

  constructor() {
    setMaxListeners(0, this.signal)
  }

  get signal(): AbortSignal {
    return this.#controller.signal
  }

  get isOver(): boolean {
    return this.#ending !== undefined
  }

  end(ending: Ending): void {
    this.#ending ??= ending
    this.#controller.abort()
  }

  readonly fail = (error: unknown): void => {
    this.#failure ??= { error }
    this.end('stopped')
  }

  /** How it ended. Throws the first failure, if there was one. */
  result(): Ending {
    if (this.#failure) throw this.#failure.error
    return this.#ending ?? 'stopped'
  }

  /** Repeats a call for as long as the broker is away. Resolves to `otherwise` when the lifetime ends first. */
  async persist<Result, Otherwise = Result>(
    call: () => Promise<Result>,
    otherwise: Otherwise,
  ): Promise<Result | Otherwise> {
    while (true) {
      try {
        return await call()
      } catch (error) {
        if (!isTransient(error)) throw error
      }
      await sleep(RETRY_PAUSE, this.signal)
      if (this.isOver) return otherwise
    }
  }
}
