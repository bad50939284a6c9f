import { createInbox, type Msg, PermissionViolationError, type Subscription } from '@nats-io/transport-node'
import { after } from '../../../async/timing.js'
import { HiveError, hasCode } from '../../../errors.js'
import type { JetStreamApi } from '../api.js'
import { NANOS_PER_MILLI } from './layout.js'
import { type Delivered, toDelivered } from './stored.js'

/** A server cuts off a client that falls 64 MB behind. */
const MOST_BYTES = 8 * 2 ** 20
/** How long past its expiry a request may go unanswered before the consumer is looked for. */
const GRACE = 2000
/** Before asking again after the server turned a request away. */
const PAUSE = 200

/** Neither method may throw. */
export interface Sink {
  message(message: Delivered): void
  /** No request is open any more. An error may also come while none was. */
  idle(error?: unknown): void
}

export interface PullTarget {
  stream: string
  consumer: string
  /** The most that the consumer lets one request ask for. */
  limits?: { max_batch?: number; max_expires?: number; max_bytes?: number }
}

/**
 * Asks a pull consumer for messages, one request at a time. The client library's own consumers keep
 * requests open ahead of demand, and take a denied request for silence.
 */
export class Puller {
  readonly #api: JetStreamApi
  readonly #target: PullTarget
  readonly #sink: Sink
  readonly #subject: string
  readonly #inbox: string
  readonly #subscription: Subscription
  readonly #unwatch: () => void
  #requests = 0
  #owed = 0
  #isCrowded = false
  #cancelTimer = (): void => {}

  constructor(api: JetStreamApi, target: PullTarget, sink: Sink) {
    const { link } = api
    link.checkUp()
    this.#api = api
    this.#target = target
    this.#sink = sink
    this.#subject = api.subject(`CONSUMER.MSG.NEXT.${target.stream}.${target.consumer}`)
    this.#inbox = createInbox(link.settings.inboxPrefix)
    this.#unwatch = api.watch(this.#subject, (error) => this.#end(error))
    this.#subscription = link.client.subscribe(`${this.#inbox}.*`, {
      callback: (error, message) => {
        if (!error) this.#received(message)
        else if (error instanceof PermissionViolationError) this.#end(link.explain(error))
      },
    })
  }

  get isPulling(): boolean {
    return this.#owed > 0
  }

  /** Unless a request is open. It ends once it has brought what there is, or after `wait` with nothing. */
  pull(count: number, wait: number): void {
    if (this.isPulling) return
    const { link } = this.#api
    link.checkUp()
    const { max_batch, max_expires, max_bytes } = this.#target.limits ?? {}
    // While other members' requests wait, the server turns away one that would not wait in line.
    const batch = this.#isCrowded ? 1 : Math.min(count, max_batch || count)
    const bytes = MOST_BYTES + (link.client.info?.max_payload ?? 0)
    const request = {
      batch,
      no_wait: !this.#isCrowded,
      expires: Math.min(wait * NANOS_PER_MILLI, max_expires || Infinity),
      // A lower bound than one message would never be met, and a request need not give any.
      max_bytes: bytes <= (max_bytes || bytes) ? bytes : undefined,
    }
    link.client.publish(this.#subject, JSON.stringify(request), {
      reply: `${this.#inbox}.${++this.#requests}`,
    })
    this.#owed = batch
    this.#isCrowded = false
    this.#cancelTimer = after(wait + Math.min(GRACE, this.#api.timeout), () => this.#investigate())
  }

  /** What the server has already sent still reaches the sink, until the link next confirms. */
  close(): void {
    this.#requests++
    this.#owed = 0
    this.#cancelTimer()
    this.#unwatch()
    this.#subscription.drain().catch(() => {})
  }

  #received(message: Msg): void {
    const { reply } = message
    if (reply) {
      this.#sink.message(toDelivered(message, reply))
      if (this.#owed === 1) this.#end()
      else if (this.#owed > 1) this.#owed--
    } else if (this.isPulling && message.subject === `${this.#inbox}.${this.#requests}`) {
      this.#ended(message.headers?.code ?? 0, message.headers?.description ?? '')
    }
  }

  #ended(status: number, reason: string): void {
    if (status === 404 || status === 408 || /Exceeds MaxBytes|Batch Completed/i.test(reason)) {
      this.#isCrowded = /Requests Pending/i.test(reason)
      this.#end()
    } else if (status === 400 || /MaxRequest|push based/i.test(reason)) {
      this.#end(
        new HiveError('refused', `the consumer ${this.#name()} refused to deliver: ${reason}`, {
          hint: "Check the consumer's settings, and start again if they have changed.",
        }),
      )
    } else if (status !== 0) {
      this.#cancelTimer()
      this.#cancelTimer = after(PAUSE, () => this.#investigate())
    }
  }

  /** A deleted consumer, a change of leader and a server that is stopping all look alike. */
  #investigate(): void {
    const { stream, consumer } = this.#target
    const request = this.#requests
    const end = (error?: unknown): void => {
      if (request === this.#requests) this.#end(hasCode(error, 'not_found') ? this.#gone() : error)
    }
    this.#api.call(`CONSUMER.INFO.${stream}.${consumer}`).then(() => end(), end)
  }

  #end(error?: unknown): void {
    this.#owed = 0
    this.#cancelTimer()
    this.#sink.idle(error)
  }

  #gone(): HiveError {
    return new HiveError('not_found', `the consumer ${this.#name()} no longer exists`, {
      hint: 'Find out who deleted it or its stream, then start again.',
    })
  }

  #name(): string {
    return `${this.#target.stream}/${this.#target.consumer}`
  }
}
