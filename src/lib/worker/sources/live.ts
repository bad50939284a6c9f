import { randomUUID } from 'node:crypto'
import { setImmediate } from 'node:timers/promises'
import type { Connection } from '../../bus/connection.js'
import { Feed } from '../../bus/feed.js'
import type { HiveError } from '../../errors.js'
import type { ReceivedMessage } from '../../message/message.js'
import type { TopicPattern } from '../../message/topic.js'
import { after } from '../../timing.js'
import { counted } from '../../units/count.js'
import { Wakeup } from '../../wakeup.js'
import type { Deliveries, SourceDelivery } from './source.js'

/** A live subscription as a group. Retries wait in this process, and whatever it holds is lost with it. */
export class LiveDeliveries implements Deliveries {
  readonly ackWait = Infinity
  readonly #connection: Connection
  readonly #feed: Feed
  readonly #maxRetries: number
  readonly #changed = new Wakeup()
  readonly #instance = randomUUID()
  readonly #arrived: ReceivedMessage[] = []
  readonly #due: SourceDelivery[] = []
  readonly #cancelRetries = new Set<() => void>()
  readonly #reading: Promise<void>
  #count = 0
  #isClosed = false
  #failure: HiveError | undefined

  /** No new message is given out while `maxRetries` wait for theirs, which bounds the memory they take. */
  static async open(
    connection: Connection,
    pattern: TopicPattern,
    group: string | undefined,
    maxRetries: number,
  ): Promise<LiveDeliveries> {
    return new LiveDeliveries(connection, await Feed.open(connection, [pattern], group), maxRetries)
  }

  private constructor(connection: Connection, feed: Feed, maxRetries: number) {
    this.#connection = connection
    this.#feed = feed
    this.#maxRetries = maxRetries
    this.#reading = this.#read()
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
        this.#changed.wake()
        return deliveries
      }
      if (this.#failure) throw this.#failure
      await this.#changed.wait(Infinity, signal)
    }
    return []
  }

  /** More may always come. */
  async isDrained(): Promise<boolean> {
    return false
  }

  async close(): Promise<void> {
    this.#isClosed = true
    this.#changed.wake()
    await this.#feed.close()
    await this.#reading
    for (const cancel of this.#cancelRetries) cancel()
    const lost = this.#arrived.length + this.#due.length + this.#cancelRetries.size
    if (lost === 0) return
    const message = `Lost ${counted(lost, 'live message')} that had not been handled`
    this.#connection.notify({ type: 'warning', message })
  }

  /** Takes one batch at a time, so that the backlog stays in the feed, which bounds it. */
  async #read(): Promise<void> {
    try {
      for await (const batch of this.#feed) {
        this.#arrived.push(...batch)
        this.#changed.wake()
        while (this.#arrived.length > 0 && !this.#isClosed) await this.#changed.wait()
      }
    } catch (error) {
      this.#failure = error as HiveError
      this.#changed.wake()
    }
  }

  #deliver(message: ReceivedMessage, key: string, attempt: number): SourceDelivery {
    return {
      message,
      key,
      attempt,
      ack: nothing,
      keepAlive: nothing,
      deadLetter: nothing,
      release: async () => void this.#due.push(this.#deliver(message, key, attempt)),
      retry: async (delay) => {
        const cancel = after(delay, () => {
          this.#cancelRetries.delete(cancel)
          this.#due.push(this.#deliver(message, key, attempt + 1))
          this.#changed.wake()
        })
        this.#cancelRetries.add(cancel)
      },
    }
  }
}

async function nothing(): Promise<void> {}
