import type { JetStreamApi } from '../api.js'
import { NANOS_PER_MILLI } from './layout.js'

/** In nanoseconds, a longer delay would overflow on the server. */
const LONGEST_DELAY = 1e12

/** Answers one consumer's deliveries. */
export class Acks {
  readonly #api: JetStreamApi
  readonly #gathered: string[] = []
  #sentAt = 0
  #unconfirmed: string | undefined

  constructor(api: JetStreamApi) {
    this.#api = api
  }

  /**
   * Does not wait for the server: `confirm` does, for all at once. The client would write each to the socket
   * alone, so those of one millisecond are gathered, until the end of the turn at the latest.
   */
  ack(subject: string): void {
    this.#api.link.checkUp()
    this.#unconfirmed = subject
    const count = this.#gathered.push(subject)
    if (Date.now() !== this.#sentAt) this.#sendGathered()
    else if (count === 1) process.nextTick(() => this.#sendLate())
  }

  keepAlive(subject: string): void {
    this.#send(subject, '+WPI')
  }

  /** The delay always goes with it, because the server applies no backoff to a plain NAK. */
  async nak(subject: string, delay: number): Promise<void> {
    const nanos = Math.ceil(Math.min(delay, LONGEST_DELAY)) * NANOS_PER_MILLI
    await this.#api.request(subject, nanos > 0 ? `-NAK {"delay":${nanos}}` : '-NAK')
  }

  /** A consumer takes acknowledgements in order, so an answer to the last, sent again, stands for all. */
  async confirm(): Promise<void> {
    const subject = this.#unconfirmed
    if (subject === undefined) return
    this.#sendGathered()
    await this.#api.request(subject, '')
    if (this.#unconfirmed === subject) this.#unconfirmed = undefined
  }

  #sendGathered(): void {
    this.#sentAt = Date.now()
    for (const subject of this.#gathered.splice(0)) this.#send(subject, '')
  }

  #sendLate(): void {
    try {
      this.#sendGathered()
    } catch {
      // The link has closed since, and the server will deliver these again.
    }
  }

  #send(subject: string, payload: string): void {
    const { link } = this.#api
    link.checkUp()
    link.client.publish(subject, payload)
  }
}
