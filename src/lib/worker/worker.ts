import { setImmediate } from 'node:timers/promises'
import type { Connection } from '../bus/connection.js'
import { whenEnded } from '../bus/ending.js'
import { isTransient } from '../transport/failures.js'
import { counted } from '../units/count.js'
import { Executor } from './executor.js'
import type { Handler } from './handler.js'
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
  /** How many attempts a message gets. */
  readonly attempts: number
  /** Outcomes so far. */
  readonly counts: Readonly<Counts>
  /** Settles once every delivery is settled or handed back. Rejects with what made the worker end, if not asked to. */
  readonly done: Promise<Ending>
  readonly #lifetime = new Lifetime()

  constructor(
    source: Source,
    handler: Handler,
    options: ExecutorOptions & PolicyOptions,
    observe?: Observer,
  ) {
    const { deliveries, isStored } = source
    const lifetime = this.#lifetime
    const policy = new Policy(options, { attemptLimit: deliveries.attemptLimit, isStored })
    const settler = new Settler(source, lifetime, observe)
    const shop = { source, handler, handlerTimeout: options.handlerTimeout, policy, settler, lifetime }
    const executor = new Executor(deliveries, (delivery) => new Task(delivery, shop), lifetime, options)
    if (policy.attempts < (options.attempts ?? 0)) {
      source.warn(`The broker gives this group only ${counted(policy.attempts, 'attempt')} at a message`)
    }
    this.isStored = isStored
    this.attempts = policy.attempts
    this.counts = settler.counts
    this.done = this.#run(executor, settler, source)
  }

  /** Finishes what is running and hands back the rest. With `failure`, `done` rejects with it. */
  stop(failure?: Error): void {
    if (failure) this.#lifetime.fail(failure)
    else this.#lifetime.end('stopped')
  }

  async #run(executor: Executor, settler: Settler, source: Source): Promise<Ending> {
    // The caller gets the worker before any handler or observer runs.
    await setImmediate()
    await executor.run()
    await settler.finish()
    await source.deliveries.close().catch((error: unknown) => {
      if (!isTransient(error)) return this.#lifetime.fail(error)
      source.warn('The broker was away at the end, so it may deliver the last messages again')
    })
    return this.#lifetime.result()
  }
}
