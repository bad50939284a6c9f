import type { WireStream } from '../../bus/calls.js'
import type { Connection } from '../../bus/connection.js'
import { counted } from '../../units/count.js'
import { LocalDeliveries } from './local.js'

/** A live subscription as a group. */
export class LiveDeliveries extends LocalDeliveries {
  readonly #connection: Connection
  readonly #feed: WireStream
  readonly #reading: Promise<void>
  #isClosed = false

  constructor(connection: Connection, feed: WireStream, maxRetries: number) {
    super(maxRetries)
    this.#connection = connection
    this.#feed = feed
    this.#reading = this.#read()
  }

  override async close(): Promise<void> {
    this.#isClosed = true
    this.changed.wake()
    await this.#feed.close()
    await this.#reading
    await super.close()
    if (this.size === 0) return
    const message = `Lost ${counted(this.size, 'live message')} that had not been handled`
    this.#connection.warn(message)
  }

  /** Takes one batch at a time, so that the backlog stays in the feed, which bounds it. */
  async #read(): Promise<void> {
    try {
      for await (const batch of this.#feed) {
        this.add(batch)
        while (this.hasNew && !this.#isClosed) await this.changed.wait()
      }
    } catch (error) {
      this.fail(error)
    }
  }
}
