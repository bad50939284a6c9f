import { randomUUID } from 'node:crypto'
import { setImmediate } from 'node:timers/promises'
import { after } from '../../async/timing.js'
import { Wakeup } from '../../async/wakeup.js'
import type { ReceivedMessage } from '../../message/message.js'
import type { Deliveries, SourceDelivery } from './source.js'

/** A queue in this process, as a group. Retries wait here too, and whatever it holds is lost with it. */
export class LocalDeliveries implements Deliveries {
  readonly ackWait = Infinity
  /** Wakes when messages are added or given out. */
  readonly changed = new Wakeup()
  readonly #maxRetries: number
  readonly #instance = randomUUID()
  readonly #arrived: ReceivedMessage[] = []
  readonly #due: SourceDelivery[] = []
  readonly #cancelRetries = new Set<() => void>()
  #count = 0
  #failure: unknown

  /** No new message is given out while `maxRetries` wait for theirs, which bounds the memory they take. */
  constructor(maxRetries = Infinity) {
    this.#maxRetries = maxRetries
  }

  get hasNew(): boolean {
    return this.#arrived.length > 0
  }

  /** How many messages it holds. */
  get size(): number {
    return this.#arrived.length + this.#due.length + this.#cancelRetries.size
  }

  add(messages: readonly ReceivedMessage[]): void {
    this.#arrived.push(...messages)
    this.changed.wake()
  }

  /** `fetch` throws it once nothing is due. */
  fail(error: unknown): void {
    this.#failure = error
    this.changed.wake()
  }

  async fetch(max: number, signal: AbortSignal): Promise<SourceDelivery[]> {
    // A long backlog would otherwise keep timers and signals waiting.
    await setImmediate()
    while (!signal.aborted) {
      const room = this.#cancelRetries.size < this.#maxRetries ? max : 0
      const deliveries = this.#due.splice(0, max)
      for (const message of this.#arrived.splice(0, room - deliveries.length)) {
        deliveries.push(this.#deliver(message, `${this.#instance}-${++this.#count}`, 1))
      }
      if (deliveries.length > 0) {
        this.changed.wake()
        return deliveries
      }
      if (this.#failure) throw this.#failure
      await this.changed.wait(Infinity, signal)
    }
    return []
  }

  /** More may always come. */
  async isDrained(): Promise<boolean> {
    return false
  }

  async close(): Promise<void> {
    for (const cancel of this.#cancelRetries) cancel()
  }

  #deliver(message: ReceivedMessage, key: string, attempt: number): SourceDelivery {
    const again = (next: number, delay: number): void => {
      const cancel = after(delay, () => {
        this.#cancelRetries.delete(cancel)
        this.#due.push(this.#deliver(message, key, next))
        this.changed.wake()
      })
      this.#cancelRetries.add(cancel)
    }
    return {
      message,
      key,
      attempt,
      ack: nothing,
      keepAlive: nothing,
      deadLetter: nothing,
      release: async (delay) =>
        delay ? again(attempt, delay) : void this.#due.push(this.#deliver(message, key, attempt)),
      retry: async (delay) => again(attempt + 1, delay),
    }
  }
}

async function nothing(): Promise<void> {}
