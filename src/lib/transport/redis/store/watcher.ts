import { Wakeup } from '../../../async/wakeup.js'
import type { Line, RedisLink } from '../link.js'
import type { Marks } from './streams.js'

export const LONGEST_WAIT = 1000

/**
 * Waits for new entries, on a connection of its own because a blocking read holds up every other command.
 * It takes nothing from a group, so a wait can be abandoned at any time.
 */
export class Watcher {
  readonly #line: Line
  readonly #wakeup = new Wakeup()
  #reading = false
  #failure: unknown

  static async open(link: RedisLink): Promise<Watcher> {
    return new Watcher(await link.line({ blocksFor: LONGEST_WAIT }))
  }

  private constructor(line: Line) {
    this.#line = line
  }

  /** Resolves when a stream may have an entry after its mark, after `timeout`, on `wake` or on `signal`. */
  async wait(marks: Marks, timeout: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted || timeout <= 0) return
    this.#failure = undefined
    // A read left over from an earlier wait serves as well: its marks are no later than these.
    if (!this.#reading && marks.size > 0) void this.#read(marks)
    await this.#wakeup.wait(timeout, signal)
    if (this.#failure && !signal.aborted) throw this.#failure
  }

  wake(): void {
    this.#wakeup.wake()
  }

  close(): void {
    this.wake()
    this.#line.close()
  }

  async #read(marks: Marks): Promise<void> {
    this.#reading = true
    const args = ['COUNT', 1, 'BLOCK', LONGEST_WAIT, 'STREAMS', ...marks.keys(), ...marks.values()]
    try {
      await this.#line.run('wait for new entries', (client) => client.callBuffer('xread', args))
    } catch (error) {
      this.#failure = error
    }
    this.#reading = false
    this.wake()
  }
}
