import { Wakeup } from '../async/wakeup.js'
import { HiveError, hasCode } from '../errors.js'

const SHORTEST_REST = 1000
/** A broker that is slow to answer is asked for at most a fifth of the time. */
const REST_PER_READ = 4
/** Each refusal is a line in the broker's log. */
const REST_AFTER_REFUSAL = 10_000

/** The latest answer to a question that is asked again and again. */
export class Poll<Value> {
  /** Stays while there is a `problem`. */
  value: Value | undefined
  problem: HiveError | undefined
  readonly #read: () => Promise<Value>
  readonly #wakeup = new Wakeup()
  #isOutdated = false

  constructor(read: () => Promise<Value>) {
    this.#read = read
  }

  /** Asks until `signal` aborts, and calls `changed` after each answer or problem. Rejects only for a bug. */
  async run(signal: AbortSignal, changed: () => void): Promise<void> {
    while (!signal.aborted) {
      const started = performance.now()
      this.#isOutdated = false
      this.problem = await problemOf(async () => {
        this.value = await this.#read()
      })
      if (signal.aborted) return
      changed()
      const rest = restAfter(this.problem, (performance.now() - started) * REST_PER_READ)
      if (!this.#isOutdated) await this.#wakeup.wait(rest, signal)
    }
  }

  /** Asks again without resting. */
  refresh(): void {
    this.#isOutdated = true
    this.#wakeup.wake()
  }
}

/** The expected failure of `work`, if it has one. */
export async function problemOf(work: () => Promise<unknown>): Promise<HiveError | undefined> {
  try {
    await work()
    return undefined
  } catch (error) {
    if (error instanceof HiveError) return error
    throw error
  }
}

/** How long to wait before trying again. */
export function restAfter(problem: HiveError | undefined, earned = 0): number {
  if (problem) return hasCode(problem, 'denied', 'unsupported') ? REST_AFTER_REFUSAL : SHORTEST_REST
  return Math.max(SHORTEST_REST, earned)
}
