import { Wakeup } from '../async/wakeup.js'
import { type Answer, errorAnswer } from '../bus/reply.js'
import { hasCode, messageOf } from '../errors.js'
import { toHeaderValue } from '../message/headers.js'
import type { OpenedMessage } from '../message/message.js'
import { counted } from '../units/count.js'
import type { Lifetime } from './lifetime.js'
import { noCounts, type Observer } from './outcome.js'
import type { Verdict } from './policy.js'
import type { Source, SourceDelivery } from './sources/source.js'

const EMPTY: Answer = { payload: new Uint8Array() }
const UNSETTLED = Symbol('unsettled')

/** A delivery, and what the worker has learnt of it. */
export interface Settleable {
  readonly delivery: SourceDelivery
  readonly id: string
  readonly opened: OpenedMessage | undefined
  readonly startedAt: number | undefined
}

/** Senders often number each topic's messages on their own, so an id alone would mistake one for another. */
export function handledKey(message: OpenedMessage, id: string): string {
  return `${message.topic} ${id}`
}

/** Carries out verdicts, through outages, and reports each outcome. A refusal by the broker ends the worker. */
export class Settler {
  readonly counts = noCounts()
  readonly #source: Source
  readonly #lifetime: Lifetime
  readonly #observe: Observer | undefined
  readonly #settled = new Wakeup()
  #pending = 0
  #unsettled = 0

  constructor(source: Source, lifetime: Lifetime, observe: Observer | undefined) {
    this.#source = source
    this.#lifetime = lifetime
    this.#observe = observe
  }

  /** Returns a promise when the next delivery should wait for this one. A bare acknowledgement holds up nothing. */
  settle(task: Settleable, verdict: Verdict): Promise<void> | undefined {
    const isBare =
      verdict.status === 'handled' && !this.#source.deliveries.handled && !task.opened?.wire.replyTo
    const settling = this.#settle(task, verdict, isBare)
    return isBare ? undefined : settling
  }

  /** Resolves once every verdict is carried out or abandoned. */
  async finish(): Promise<void> {
    while (this.#pending > 0) await this.#settled.wait()
    if (this.#unsettled === 0) return
    const messages = counted(this.#unsettled, 'message')
    this.#source.warn(`The broker did not hear what became of ${messages}, and will deliver them again`)
  }

  async #settle(task: Settleable, verdict: Verdict, isBare: boolean): Promise<void> {
    this.#pending++
    try {
      if (!isBare && verdict.status === 'handled') await this.#recordSuccess(task, verdict.answer)
      if ((await this.#lifetime.persist(() => tell(task.delivery, verdict), UNSETTLED)) === UNSETTLED) {
        this.#unsettled++
        return
      }
      const isGivenUp = verdict.status === 'dead_lettered' || verdict.status === 'discarded'
      if (isGivenUp) await this.#reply(task, errorAnswer(verdict.error))
      const isPostponed = verdict.status === 'released' && verdict.delay !== undefined
      if (!isPostponed) this.#report(task, verdict)
    } catch (error) {
      this.#lifetime.fail(error)
    } finally {
      if (--this.#pending === 0) this.#settled.wake()
    }
  }

  /** Precedes the acknowledgement, so that a crash in between repeats a reply rather than loses it. */
  async #recordSuccess(task: Settleable, answer = EMPTY): Promise<void> {
    const { handled } = this.#source.deliveries
    await this.#reply(task, answer)
    if (!handled || !task.opened) return
    const key = handledKey(task.opened, task.id)
    await this.#lifetime.persist(() => handled.add(key), undefined)
  }

  /** A message that did not open gets no reply: anyone could have named its reply address. */
  async #reply(task: Settleable, answer: Answer, isLastTry = false): Promise<void> {
    const request = task.opened
    if (!request?.wire.replyTo) return
    try {
      await this.#lifetime.persist(() => this.#source.reply(request, answer), undefined)
    } catch (error) {
      this.#source.warn(`Could not answer the request ${task.id} on ${request.topic}: ${messageOf(error)}`)
      if (!isLastTry && !hasCode(error, 'denied')) await this.#reply(task, errorAnswer(error), true)
    }
  }

  #report(task: Settleable, { status, error, delay, attempts }: Verdict): void {
    this.counts[status]++
    if (!this.#observe) return
    const { delivery, opened, id, startedAt } = task
    const { message } = delivery
    const attempt = attempts ?? delivery.attempt
    const topic = opened?.topic ?? this.#source.topicOf(message)
    this.#observe({ status, message, topic, id, attempt, time: message.time, startedAt, error, delay })
  }
}

function tell(delivery: SourceDelivery, verdict: Verdict): Promise<void> {
  switch (verdict.status) {
    case 'retried':
      return delivery.retry(verdict.delay ?? 0)
    case 'released':
      return delivery.release(verdict.delay)
    case 'dead_lettered':
      return delivery.deadLetter({
        attempts: verdict.attempts ?? delivery.attempt,
        error: toHeaderValue(messageOf(verdict.error)) || 'failed',
      })
    default:
      return delivery.ack()
  }
}
