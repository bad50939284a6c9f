import type { Delivery, Failure, StoredMessage } from '../../store.js'
import type { Acks } from './acks.js'
import type { Copies } from './copies.js'
import { type Delivered, keyOf } from './stored.js'

/** What the deliveries of one consumer share. */
export interface Origin {
  /** The user's stream. */
  stream: string
  /** The consumer that delivers, with its own stream. */
  path: string
  acks: Acks
  queue: Copies
  dead: Copies
  /** For a consumer whose `backoff` would lengthen a retry's delay, or whose `max_deliver` could end the retries. */
  retriesInQueue: boolean
  /**
   * For a broadcasting member, which shares no queue and whose consumer ends with it: by sequence, how
   * many deliveries were not attempts.
   */
  untried?: Map<number, number> | undefined
}

/**
 * The server counts every delivery. So a message that must come again without using up an attempt moves to
 * the group's queue, as a copy that says how many it has used.
 */
export class JetStreamDelivery implements Delivery {
  readonly message: StoredMessage
  readonly attempt: number
  readonly #origin: Origin
  readonly #delivered: Delivered
  readonly #parts: readonly number[] | undefined

  constructor(
    origin: Origin,
    delivered: Delivered,
    message: StoredMessage,
    attempt: number,
    parts?: number[],
  ) {
    this.message = message
    this.attempt = attempt
    this.#origin = origin
    this.#delivered = delivered
    this.#parts = parts
  }

  get key(): string {
    return keyOf(this.#origin.stream, this.message)
  }

  async ack(): Promise<void> {
    const { acks, queue, untried } = this.#origin
    acks.ack(this.#delivered.ackSubject)
    untried?.delete(this.#delivered.seq)
    if (this.#parts?.length) await queue.remove(this.#parts)
  }

  retry(delay: number): Promise<void> {
    const { acks, retriesInQueue } = this.#origin
    if (retriesInQueue) return this.#requeue(this.attempt, Date.now() + delay)
    return acks.nak(this.#delivered.ackSubject, delay)
  }

  release(delay?: number): Promise<void> {
    return this.postpone(delay ? Date.now() + delay : undefined)
  }

  /** Hands it back untried, to come again no earlier than `notBefore`. */
  postpone(notBefore: number | undefined): Promise<void> {
    const { acks, untried } = this.#origin
    if (!untried) return this.#requeue(this.attempt - 1, notBefore)
    const { seq, ackSubject } = this.#delivered
    untried.set(seq, (untried.get(seq) ?? 0) + 1)
    return acks.nak(ackSubject, (notBefore ?? 0) - Date.now())
  }

  async keepAlive(): Promise<void> {
    this.#origin.acks.keepAlive(this.#delivered.ackSubject)
  }

  async deadLetter({ attempts, error }: Failure): Promise<void> {
    await this.#origin.dead.put(this.#source(), { message: this.message, attempts, error })
    await this.ack()
  }

  async #requeue(attempts: number, notBefore: number | undefined): Promise<void> {
    await this.#origin.queue.put(this.#source(), { message: this.message, attempts, notBefore })
    await this.ack()
  }

  #source(): string {
    return keyOf(this.#origin.path, this.#delivered)
  }
}
