import { Wakeup } from '../async/wakeup.js'
import type { HiveError } from '../errors.js'
import type { ReceivedMessage } from '../message/message.js'
import type { TopicPattern } from '../message/topic.js'
import type { Receiver, Subscription } from '../transport/transport.js'
import type { Connection } from './connection.js'

/** Past this backlog, a broker that can slow its publishers is asked to. */
const HOLD_BYTES = 8 * 1024 * 1024
/** Most cannot, so past this one messages are discarded and counted. */
const BACKLOG_BYTES = 64 * 1024 * 1024
/** Roughly what a waiting message costs beyond its payload. */
const MESSAGE_OVERHEAD = 400
const BATCH_SIZE = 1000

/** Live wire messages, held for one reader who takes them in batches. */
export class Feed implements AsyncIterable<ReceivedMessage[]> {
  readonly #connection: Connection
  readonly #subscriptions: Subscription[] = []
  readonly #batches: ReceivedMessage[][] = []
  readonly #wakeup = new Wakeup()
  readonly #unwatch: () => void
  #bytes = 0
  #isHeld = false
  #lost = 0
  #failure: HiveError | undefined
  #closed = false

  /** Resolves once the broker has confirmed every pattern. A message that matches several comes once. */
  static async open(
    connection: Connection,
    patterns: readonly TopicPattern[],
    group?: string,
  ): Promise<Feed> {
    const feed = new Feed(connection, patterns)
    try {
      for (const [index, pattern] of patterns.entries()) {
        const earlier = patterns.slice(0, index).filter((other) => other.overlaps(pattern))
        // A group's message is delivered once already, under whichever pattern the broker picks.
        const receiver = feed.#receiver(group === undefined ? earlier : [])
        feed.#subscriptions.push(await connection.transport.subscribe(pattern, receiver, group))
      }
    } catch (error) {
      await feed.close()
      throw error
    }
    return feed
  }

  private constructor(connection: Connection, patterns: readonly TopicPattern[]) {
    this.#connection = connection
    connection.closing.addEventListener('abort', this.close)
    this.#unwatch = connection.watch(({ type }) => {
      if (type !== 'reconnected') return
      const topics = patterns.map(({ text }) => text).join(', ')
      connection.warn(`Live messages on ${topics} may have been missed in the meantime`)
    })
  }

  /** Ends after `close` and throws after a failure, in both cases once the backlog is read. */
  async *[Symbol.asyncIterator](): AsyncGenerator<ReceivedMessage[]> {
    try {
      while (true) {
        this.#reportLoss()
        const batch = this.#batches.shift()
        if (batch) {
          for (const message of batch) this.#bytes -= costOf(message)
          this.#pace()
          yield batch
        } else if (this.#failure) throw this.#failure
        else if (this.#closed) return
        else await this.#wakeup.wait()
      }
    } finally {
      await this.close()
    }
  }

  readonly close = async (): Promise<void> => {
    this.#closed = true
    this.#unwatch()
    this.#connection.closing.removeEventListener('abort', this.close)
    this.#reportLoss()
    this.#wakeup.wake()
    await Promise.all(this.#subscriptions.splice(0).map((subscription) => subscription.close()))
  }

  #receiver(exclude: readonly TopicPattern[]): Receiver {
    return {
      message: (message) => {
        for (const pattern of exclude) if (pattern.matches(message.topic)) return
        this.#add(message)
      },
      fail: (error) => {
        this.#failure ??= error
        this.#wakeup.wake()
      },
    }
  }

  #add(message: ReceivedMessage): void {
    if (this.#bytes > BACKLOG_BYTES) {
      this.#lost++
      return
    }
    this.#bytes += costOf(message)
    this.#pace()
    const last = this.#batches.at(-1)
    if (last && last.length < BATCH_SIZE) {
      last.push(message)
    } else {
      this.#batches.push([message])
      this.#wakeup.wake()
    }
  }

  #pace(): void {
    if (this.#isHeld === this.#bytes > HOLD_BYTES) return
    this.#isHeld = !this.#isHeld
    for (const subscription of this.#subscriptions) subscription.hold?.(this.#isHeld)
  }

  #reportLoss(): void {
    if (this.#lost > 0) this.#connection.notify({ type: 'overflow', count: this.#lost })
    this.#lost = 0
  }
}

function costOf(message: ReceivedMessage): number {
  return message.payload.length + MESSAGE_OVERHEAD
}
