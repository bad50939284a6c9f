import { setImmediate } from 'node:timers/promises'
import type { Connection } from '../bus/connection.js'
import { whenEnded } from '../bus/ending.js'
import { isTransient } from '../transport/failures.js'
import { counted } from '../units/count.js'
import { Executor } from './executor.js'
import type { Handler, Route, Router } from './handler.js'
import { type Ending, Lifetime } from './lifetime.js'
import { checkOptions, type ExecutorOptions, type PolicyOptions, type WorkOptions } from './options.js'
import type { Counts, Observer } from './outcome.js'
import { Policy } from './policy.js'
import { Settler } from './settler.js'
import { openSource } from './sources/open.js'
import type { Source } from './sources/source.js'
import { Task } from './task.js'

/** Resolves once the worker has joined its group. It rides out outages, and ends with the connection. */
export async function startWorker(
  connection: Connection,
  handler: Handler,
  options: WorkOptions,
  observe?: Observer,
): Promise<Worker> {
  checkOptions(options)
  const worker = new Worker(await openSource(connection, options), handler, options, observe)
  const unwatch = whenEnded(connection, (failure) => worker.stop(failure))
  worker.done.then(unwatch, unwatch)
  return worker
}

/** Runs a handler for each of a source's deliveries, from when it is made. */
export class Worker {
  readonly isStored: boolean
  /** Outcomes so far. */
  readonly counts: Readonly<Counts>
  /** Settles once every delivery is settled or handed back. Rejects with what made the worker end, if not asked to. */
  readonly done: Promise<Ending>
  readonly #lifetime = new Lifetime()
  readonly #executor: Executor

  constructor(
    source: Source,
    handler: Handler | Router,
    options: ExecutorOptions & PolicyOptions,
    observe?: Observer,
  ) {
    const lifetime = this.#lifetime
    const policyFor = policies(source, options)
    const settler = new Settler(source, lifetime, observe)
    const router = typeof handler === 'function' ? onlyTo({ handler, options }) : handler
    const shop = { source, router, policyFor, settler, lifetime }
    this.#executor = new Executor(
      source.deliveries,
      (delivery) => new Task(delivery, shop),
      lifetime,
      options,
    )
    this.isStored = source.isStored
    // Made now, so that its warning does not wait for a message.
    policyFor(undefined)
    this.counts = settler.counts
    this.done = this.#run(settler, source)
  }

  /** Finishes what is running and hands back the rest. With `failure`, `done` rejects with it. */
  stop(failure?: Error): void {
    if (failure) this.#lifetime.fail(failure)
    else this.#lifetime.end('stopped')
  }

  /** Stops, and aborts the signals of running handlers. Those that do not succeed are handed back. */
  cancel(): void {
    this.stop()
    this.#executor.cancel()
  }

  isDrained(): Promise<boolean> {
    return this.#executor.isDrained()
  }

  async #run(settler: Settler, source: Source): Promise<Ending> {
    // The caller gets the worker before any handler or observer runs.
    await setImmediate()
    await this.#executor.run()
    await settler.finish()
    await source.deliveries.close().catch((error: unknown) => {
      if (!isTransient(error)) return this.#lifetime.fail(error)
      source.warn('The broker was away at the end, so it may deliver the last messages again')
    })
    return this.#lifetime.result()
  }
}

function onlyTo(route: Route): Router {
  return { route: () => route }
}

/** Makes each route's policy on first use, and warns then if the broker allows it fewer attempts. */
function policies(source: Source, own: PolicyOptions): (route: Route | undefined) => Policy {
  const limits = { attemptLimit: source.deliveries.attemptLimit, isStored: source.isStored }
  const made = new Map<PolicyOptions, Policy>()
  return (route) => {
    const options = route?.options ?? own
    let policy = made.get(options)
    if (policy) return policy
    policy = new Policy(options, limits)
    made.set(options, policy)
    if (policy.attempts < (options.attempts ?? 0)) {
      source.warn(`The broker gives this group only ${counted(policy.attempts, 'attempt')} at a message`)
    }
    return policy
  }
}
