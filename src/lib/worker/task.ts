import type { Answer } from '../bus/reply.js'
import type { Terms } from '../dialect/dialect.js'
import { firstHeader, ID_HEADER } from '../message/headers.js'
import type { OpenedMessage } from '../message/message.js'
import { InvalidInbound } from '../schema/failures.js'
import type { Runnable } from './executor.js'
import { PoisonError, RetryError } from './failures.js'
import type { Attempt, Handler, Route, Router } from './handler.js'
import type { Lifetime } from './lifetime.js'
import type { Policy, Verdict } from './policy.js'
import { handledKey, type Settleable, type Settler } from './settler.js'
import type { Source, SourceDelivery } from './sources/source.js'
import { limitTime } from './timeout.js'

/** A message may name any time. One further off than this is handed back again when it comes. */
const LONGEST_DELAY = 24 * 3_600_000

/** What all of a worker's tasks share. */
export interface Workshop {
  source: Source
  router: Router
  /** With no route, the worker's own. */
  policyFor(route: Route | undefined): Policy
  settler: Settler
  lifetime: Lifetime
}

/** One delivery on its way to a verdict. The first verdict wins. */
export class Task implements Runnable, Settleable {
  readonly delivery: SourceDelivery
  opened: OpenedMessage | undefined
  startedAt: number | undefined
  readonly #shop: Workshop
  #route: Route | undefined
  #terms: Terms | undefined
  #isDecided = false
  #isCancelled = false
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
    const { source, lifetime } = this.#shop
    this.#route = this.#open()
    const message = this.opened
    if (this.#route && message) {
      const { gate } = this.#route
      const turn = gate?.enter()
      if (turn) await turn
      if (lifetime.isOver) this.release()
      else this.startedAt = Date.now()
      if (source.deliveries.handled && !this.#isDecided) await this.#checkHandled(message)
      try {
        const work = this.#handle(this.#route, message)
        this.succeed(work instanceof Promise ? await work : work)
      } catch (error) {
        this.fail(error)
      }
      gate?.leave()
    }
    if (this.#settling) await this.#settling
  }

  cancel(reason: Error): void {
    this.#isCancelled = true
    this.controller.abort(reason)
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
    if (this.#isCancelled) this.release()
    else this.#decide(this.#policy().afterFailure(error, this.delivery.attempt))
  }

  /** Opens the message and finds its route. With none, it is given up on or not due yet. */
  #open(): Route | undefined {
    const { source, router, policyFor } = this.#shop
    try {
      this.opened = source.open(this.delivery.message)
      this.#terms = source.rules?.termsOf(this.opened)
      const delay = this.#terms?.notBefore ? this.#terms.notBefore - Date.now() : 0
      if (delay <= 0) return router.route(this.opened)
      this.#decide({ status: 'released', delay: Math.min(Math.ceil(delay), LONGEST_DELAY) })
      return undefined
    } catch (error) {
      if (error instanceof InvalidInbound) this.opened = error.opened
      const route = error instanceof InvalidInbound ? router.routeInvalid?.(error.opened, error) : undefined
      if (route) return route
      this.startedAt = Date.now()
      this.#decide(policyFor(undefined).giveUp(error))
      return undefined
    }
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

  #handle(route: Route, message: OpenedMessage): ReturnType<Handler> {
    const [policy, { attempt }] = [this.#policy(), this.delivery]
    if (attempt > policy.attempts) this.#decide(policy.afterCrash(attempt))
    if (this.#isDecided) return undefined
    const { handlerTimeout } = route.options
    const meta = this.#shop.source.rules?.duringAttempt?.(message, { attempt, attempts: policy.attempts })
    const work = route.handler(new TaskAttempt(this, meta ? { ...message, meta } : message))
    if (handlerTimeout === undefined) return work
    return limitTime(handlerTimeout, work, (reason) => this.controller.abort(reason))
  }

  #policy(): Policy {
    const policy = this.#shop.policyFor(this.#route)
    return this.#terms?.attempts ? policy.limitedTo(this.#terms.attempts) : policy
  }

  #decide(verdict: Verdict): void {
    if (this.#isDecided) return
    this.#isDecided = true
    if (verdict.fatal !== undefined) this.#shop.lifetime.fail(verdict.fatal)
    this.#settling = this.#shop.settler.settle(this, verdict)
  }
}

/** The handler's view of a task. */
class TaskAttempt implements Attempt {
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
    this.#task.fail(new RetryError(undefined, { delay }))
  }

  deadLetter(reason: string): void {
    this.#task.fail(new PoisonError(reason))
  }
}
