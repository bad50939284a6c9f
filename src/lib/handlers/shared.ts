import { messageOf } from '../errors.js'
import type { Codec } from '../sdk/codec.js'
import type { Target } from '../sdk/declarations.js'
import type { Route, Router } from '../worker/handler.js'
import { DEFAULTS } from '../worker/options.js'
import type { Outcome as EngineOutcome, Status } from '../worker/outcome.js'
import { Slots } from '../worker/slots.js'
import { nameOf } from './define.js'
import { Dispatcher, type Host, type Run } from './dispatch.js'
import type { Pool } from './isolated/pool.js'
import { attemptOptions } from './options.js'
import type { RouteTable } from './routes.js'
import type { Handler, HandlingOptions } from './types.js'

const CALLBACK_FOR = {
  handled: 'onSuccess',
  duplicate: 'onSuccess',
  retried: 'onFailure',
  dead_lettered: 'onFailure',
  discarded: 'onFailure',
  released: 'onCancel',
} as const satisfies Record<Status, keyof HandlingOptions>

/** What a worker's handlers share: the slots, the callbacks, and the threads and processes that it started. */
export class Shared {
  readonly slots: Slots
  readonly #options: HandlingOptions
  readonly #warn: (message: string) => void
  readonly #pools: Pool[] = []
  readonly #callbacks = new Set<Promise<unknown>>()

  constructor(options: HandlingOptions, warn: (message: string) => void) {
    this.slots = new Slots(options.concurrency)
    this.#options = options
    this.#warn = warn
  }

  /** How many of a handler's messages, or with none the fallback's, may run at once. */
  limitOf(handler: Handler | undefined): number {
    const all = this.#options.concurrency
    return Math.min(handler?.options.concurrency ?? all ?? DEFAULTS.concurrency, all ?? Infinity)
  }

  /** Rejects if a schema or a handler's file cannot be loaded. */
  async router(table: RouteTable, host: Host, codecOf: (target: Target) => Promise<Codec>): Promise<Router> {
    const dispatcher = new Dispatcher(host, this.#options)
    const routeTo = (handler: Route['handler'], defined?: Handler): Route => ({
      handler,
      options: attemptOptions(defined?.options ?? {}, this.#options),
      gate: this.slots.gate(this.limitOf(defined), defined?.options.priority ?? 0),
    })
    const routes = new Map<Handler | undefined, Route>()
    for (const { handler } of table.routes) {
      const [codec, run] = [await codecOf(handler.target), await this.#runOf(handler)]
      routes.set(handler, routeTo(dispatcher.handler(nameOf(handler), codec, run), handler))
    }
    const unmatched = routeTo(dispatcher.unmatched)
    const route: Router['route'] = ({ topic }) => routes.get(table.match(topic)) ?? unmatched
    return {
      route,
      routeInvalid(message, error) {
        const handler = table.match(message.topic)
        return handler
          ? { ...route(message), handler: dispatcher.invalid(nameOf(handler), error) }
          : unmatched
      },
    }
  }

  /** Tells the callback for an outcome. One that fails is only warned of: the message's fate is sealed. */
  tell(table: RouteTable, { status, topic, id, attempt, error, delay }: EngineOutcome): void {
    const key = CALLBACK_FOR[status]
    const callback = this.#options[key]
    if (!callback) return
    const handler = table.match(topic)
    const outcome = { status, handler: handler && nameOf(handler), topic, id, attempt, error, delay }
    const told: Promise<unknown> = (async () => callback(outcome))()
      .catch((failure: unknown) => this.#warn(`${key} failed for ${topic} ${id}: ${messageOf(failure)}`))
      .finally(() => this.#callbacks.delete(told))
    this.#callbacks.add(told)
  }

  async close(): Promise<void> {
    await Promise.all([...this.#callbacks, ...this.#pools.map((pool) => pool.close())])
  }

  async #runOf(handler: Handler): Promise<Run> {
    if (!handler.isolation) return handler.run
    const { openPool } = await import('./isolated/pool.js')
    const pool = await openPool(handler.isolation, this.limitOf(handler))
    this.#pools.push(pool)
    return pool.run
  }
}
