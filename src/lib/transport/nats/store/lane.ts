import type { ConsumerInfo } from '@nats-io/jetstream'
import type { JetStreamApi } from '../api.js'
import { Acks } from './acks.js'
import { JetStreamDelivery, type Origin } from './delivery.js'
import { rescueExhausted } from './exhausted.js'
import { NANOS_PER_MILLI } from './layout.js'
import { Puller, type Sink } from './pull.js'
import { receivePushed } from './push.js'
import { type Delivered, notBeforeOf, toMessage } from './stored.js'

/** The group, as its lanes see it. */
export interface LaneOwner {
  due(delivery: JetStreamDelivery, lane: Lane): void
  /** Work on a message that is not to be given out, or not yet. */
  track(task: Promise<void>): void
  idle(error?: unknown): void
}

/** `shared` and `private` read the user's stream, for the whole group or for one broadcasting member. */
export type LaneKind = 'shared' | 'private' | 'queue'

/** One consumer of a group. It sorts what arrives into what is due and what must wait. */
export class Lane {
  readonly ackWait: number
  readonly attemptLimit: number
  /** Undefined for a push consumer. */
  readonly puller: Puller | undefined
  /** True while the consumer is known to have more. */
  hasBacklog = false
  readonly #api: JetStreamApi
  readonly #kind: LaneKind
  readonly #origin: Origin
  readonly #owner: LaneOwner
  readonly #stops: (() => void)[] = []

  constructor(
    api: JetStreamApi,
    kind: LaneKind,
    { name, stream_name: stream, config }: ConsumerInfo,
    place: Pick<Origin, 'stream' | 'queue' | 'dead'>,
    owner: LaneOwner,
  ) {
    const { backoff = [], ack_wait = Infinity, max_deliver = -1, deliver_subject } = config
    this.ackWait = Math.min(ack_wait, ...backoff) / NANOS_PER_MILLI
    this.attemptLimit = max_deliver > 0 ? max_deliver : Infinity
    this.#api = api
    this.#kind = kind
    this.#owner = owner
    this.#origin = {
      ...place,
      path: `${stream}.${name}`,
      acks: new Acks(api),
      retriesInQueue: backoff.length > 0 || max_deliver > 0,
      untried: kind === 'private' ? new Map() : undefined,
    }
    if (max_deliver > 0)
      this.#stops.push(rescueExhausted(api, this.#origin, { name, limit: max_deliver }, owner.track))
    const sink = this.#sink()
    if (deliver_subject) this.#stops.push(receivePushed(api.link, deliver_subject, config, sink))
    else this.puller = new Puller(api, { stream, consumer: name, limits: config }, sink)
    if (kind === 'private') this.#keepInUse((config.inactive_threshold ?? 0) / NANOS_PER_MILLI)
  }

  confirmAcks(): Promise<void> {
    return this.#origin.acks.confirm()
  }

  async isEmpty(): Promise<boolean> {
    const info = await this.#api.call<ConsumerInfo>(`CONSUMER.INFO.${this.#origin.path}`)
    return info.num_pending === 0 && info.num_ack_pending === 0
  }

  /** Asks for nothing more. What is on its way still arrives. */
  stop(): void {
    this.puller?.close()
    for (const stop of this.#stops) stop()
  }

  async leave(): Promise<void> {
    await this.confirmAcks()
    // If this fails, the server removes it as abandoned.
    if (this.#kind === 'private') await this.#api.call(`CONSUMER.DELETE.${this.#origin.path}`).catch(() => {})
  }

  #sink(): Sink {
    let brought = false
    return {
      message: (delivered) => {
        brought = true
        this.hasBacklog = delivered.pending > 0
        if (this.#kind === 'queue') this.#owner.track(this.#sortCopy(delivered))
        else this.#sortOriginal(delivered)
      },
      idle: (error) => {
        this.hasBacklog &&= brought
        brought = false
        this.#owner.idle(error)
      },
    }
  }

  #sortOriginal(delivered: Delivered): void {
    const attempt = delivered.deliveries - (this.#origin.untried?.get(delivered.seq) ?? 0)
    const delivery = new JetStreamDelivery(this.#origin, delivered, toMessage(delivered), attempt)
    const notBefore = notBeforeOf(delivered)
    if (notBefore !== undefined && notBefore > Date.now()) this.#owner.track(delivery.postpone(notBefore))
    else if (this.#isAtRisk(delivered)) this.#owner.track(delivery.release())
    else this.#owner.due(delivery, this)
  }

  /** After `max_deliver` the server delivers no more, so a message moves to the queue as soon as it heads there. */
  #isAtRisk({ deliveries }: Delivered): boolean {
    return this.attemptLimit !== Infinity && deliveries >= Math.min(this.attemptLimit, 2)
  }

  async #sortCopy(delivered: Delivered): Promise<void> {
    const { acks, queue } = this.#origin
    const copy = await queue.load(delivered)
    if (!copy) return acks.ack(delivered.ackSubject)
    const { message, attempts, notBefore, parts } = copy
    const deliveryFor = (attempt: number): JetStreamDelivery =>
      new JetStreamDelivery(this.#origin, delivered, message, attempt, parts)
    if (notBefore === undefined) return this.#owner.due(deliveryFor(attempts + delivered.deliveries), this)
    if (notBefore > Date.now()) return acks.nak(delivered.ackSubject, notBefore - Date.now())
    // Its deliveries while it waited were not attempts, so a fresh copy starts the count.
    return deliveryFor(attempts + 1).release()
  }

  /** Older servers take a consumer that is not pulled from for abandoned, even while a handler runs. */
  #keepInUse(threshold: number): void {
    const timer = setInterval(() => this.#owner.track((async () => this.puller?.pull(1, 1))()), threshold / 3)
    timer.unref()
    this.#stops.push(() => clearInterval(timer))
  }
}
