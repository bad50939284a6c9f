import type { Answer } from '../bus/reply.js'
import { firstHeader, ID_HEADER } from '../message/headers.js'
import type { OpenedMessage } from '../message/message.js'
import { InvalidInbound } from '../schema/failures.js'
import type { Runnable } from './executor.js'
import { type Handler, type Job, PoisonError, RetryError } from './handler.js'
import type { Lifetime } from './lifetime.js'
import type { Policy, Verdict } from './policy.js'
import { handledKey, type Settler, type Subject } from './settler.js'
import type { Source, SourceDelivery } from './sources/source.js'
import { limitTime } from './timeout.js'

/** What all of a worker's tasks share. */
export interface Workshop {
  source: Source
  handler: Handler
  handlerTimeout: number | undefined
  policy: Policy
  settler: Settler
  lifetime: Lifetime
}

/** One delivery on its way to a verdict. The first verdict wins. */
export class Task implements Runnable, Subject {
  readonly delivery: SourceDelivery
  opened: OpenedMessage | undefined
  startedAt: number | undefined
  readonly #shop: Workshop
  #isDecided = false
  #settling: Promise<void> | undefined
  #controller: AbortController | undefined

  constructor(delivery: SourceDelivery, shop: Workshop) {
    this.delivery = delivery
    this.#shop = shop
  }

  get id(): string {
    return firstHeader((this.opened ?? this.delivery.message).headers, ID_HEADER) || this.delivery.key
  }

  /** Made on first use: it costs more than all else that a quick handler needs. */
  get controller(): AbortController {
    this.#controller ??= new AbortController()
    return this.#controller
  }

  async run(): Promise<void> {
    const { source, policy } = this.#shop
    this.startedAt = Date.now()
    const message = this.#open()
    if (message && source.deliveries.handled) await this.#checkHandled(message)
    if (message && !this.#isDecided) {
      const { attempt } = this.delivery
      try {
        if (attempt > policy.attempts) this.#decide(policy.afterCrash(attempt))
        else this.succeed(await this.#handle(message))
      } catch (error) {
        this.fail(error)
      }
    }
    if (this.#settling) await this.#settling
  }

  keepAlive(): void {
    // A sign of life after a retry would cut its delay short. One that is lost only risks a redelivery.
    if (!this.#isDecided) this.delivery.keepAlive().catch(() => {})
  }

  release(): void {
    this.#decide({ status: 'released' })
  }

  succeed(answer: Answer | undefined): void {
    this.#decide({ status: 'handled', answer })
  }

  fail(error: unknown): void {
    this.#decide(this.#shop.policy.afterFailure(error, this.delivery.attempt))
  }

  #open(): OpenedMessage | undefined {
    try {
      this.opened = this.#shop.source.open(this.delivery.message)
    } catch (error) {
      if (error instanceof InvalidInbound) this.opened = error.opened
      this.#decide(this.#shop.policy.giveUp(error))
      return undefined
    }
    return this.opened
  }

  async #checkHandled(message: OpenedMessage): Promise<void> {
    const { source, lifetime } = this.#shop
    const key = handledKey(message, this.id)
    try {
      const wasHandled = await lifetime.persist(async () => source.deliveries.handled?.has(key), undefined)
      if (wasHandled) this.#decide({ status: 'duplicate' })
      else if (lifetime.isOver) this.release()
    } catch (error) {
      this.#decide({ status: 'released', fatal: error })
    }
  }

  #handle(message: OpenedMessage): ReturnType<Handler> {
    const { handler, handlerTimeout } = this.#shop
    const work = handler(new TaskJob(this, message))
    if (handlerTimeout === undefined) return work
    return limitTime(handlerTimeout, work, (reason) => this.controller.abort(reason))
  }

  #decide(verdict: Verdict): void {
    if (this.#isDecided) return
    this.#isDecided = true
    if (verdict.fatal !== undefined) this.#shop.lifetime.fail(verdict.fatal)
    this.#settling = this.#shop.settler.settle(this, verdict)
  }
}

/** The handler's view of a task. */
class TaskJob implements Job {
  readonly message: OpenedMessage
  readonly #task: Task

  constructor(task: Task, message: OpenedMessage) {
    this.#task = task
    this.message = message
  }

  get id(): string {
    return this.#task.id
  }

  get attempt(): number {
    return this.#task.delivery.attempt
  }

  get signal(): AbortSignal {
    return this.#task.controller.signal
  }

  ack(answer?: Answer): void {
    this.#task.succeed(answer)
  }

  retry(delay?: number): void {
    this.#task.fail(new RetryError('the handler asked for a retry', { delay }))
  }

  deadLetter(reason: string): void {
    this.#task.fail(new PoisonError(reason))
  }
}
