import { after, sleep } from '../async/timing.js'
import { Wakeup } from '../async/wakeup.js'
import { HiveError } from '../errors.js'
import type { Lifetime } from './lifetime.js'
import { DEFAULTS, type ExecutorOptions } from './options.js'
import type { Deliveries, SourceDelivery } from './sources/source.js'
import { GRACE } from './timeout.js'

const LARGEST_FETCH = 1000
export const DRAIN_POLL = 100
/** Two signs of life in a row may be late or lost before a delivery goes to another member. */
const SIGNS_PER_WAIT = 3

/** A delivery as the executor sees it. No method throws or rejects. */
export interface Runnable {
  /** Resolves when its place is free for the next. */
  run(): Promise<void>
  keepAlive(): void
  /** Asks a running one to end. If it then fails, it is released. */
  cancel(reason: Error): void
  /** Called in place of `run` when the worker stops first, and on one that ignores `cancel`. */
  release(): void
}

/** Fetches deliveries, keeps them alive, and runs a bounded number at once. It decides nothing about them. */
export class Executor {
  readonly #deliveries: Deliveries
  readonly #prepare: (delivery: SourceDelivery) => Runnable
  readonly #lifetime: Lifetime
  readonly #options: ExecutorOptions
  readonly #concurrency: number
  readonly #waiting: Runnable[] = []
  readonly #running = new Set<Runnable>()
  readonly #progress = new Wakeup()
  #endGrace: (() => void) | undefined

  constructor(
    deliveries: Deliveries,
    prepare: (delivery: SourceDelivery) => Runnable,
    lifetime: Lifetime,
    options: ExecutorOptions,
  ) {
    this.#deliveries = deliveries
    this.#prepare = prepare
    this.#lifetime = lifetime
    this.#options = options
    this.#concurrency = options.concurrency ?? DEFAULTS.concurrency
  }

  /** Resolves once the lifetime has ended, what was running has finished, and the rest is released. */
  async run(): Promise<void> {
    const finished = new AbortController()
    void this.#keepAlive(finished.signal)
    const loops = [this.#fetch(), ...(this.#options.drain ? [this.#stopWhenDrained()] : [])]
    await Promise.all(loops.map((loop) => loop.catch(this.#lifetime.fail)))
    for (const task of this.#waiting.splice(0)) task.release()
    while (this.#running.size > 0) await this.#progress.wait()
    this.#endGrace?.()
    finished.abort()
  }

  /** Once the lifetime has ended: cancels what is running, and waits for it no longer than the grace. */
  cancel(): void {
    if (this.#running.size === 0) return
    const reason = new HiveError('timeout', 'the worker is stopping, and waits no longer')
    for (const task of this.#running) task.cancel(reason)
    this.#endGrace ??= after(GRACE, () => {
      for (const task of this.#running) task.release()
      this.#running.clear()
      this.#progress.wake()
    })
  }

  /** True when nothing runs here, and nothing is left for any member of the group. */
  async isDrained(): Promise<boolean> {
    return this.#running.size === 0 && this.#lifetime.persist(() => this.#deliveries.isDrained(), false)
  }

  async #fetch(): Promise<void> {
    const { signal } = this.#lifetime
    while (!this.#lifetime.isOver) {
      const room = Math.min(this.#room(), LARGEST_FETCH)
      if (room <= 0) {
        await this.#progress.wait(Infinity, signal)
        continue
      }
      const fetched = await this.#lifetime.persist(() => this.#deliveries.fetch(room, signal), [])
      for (const delivery of fetched) this.#waiting.push(this.#prepare(delivery))
      while (this.#running.size < this.#concurrency) {
        const task = this.#next()
        if (!task) break
        void this.#runFrom(task)
      }
    }
  }

  /** A batch is topped up when half is gone, so that handlers need not wait for the broker. */
  #room(): number {
    const { batch } = this.#options
    if (batch === undefined) return this.#concurrency - this.#running.size
    return this.#waiting.length <= batch / 2 ? batch - this.#waiting.length : 0
  }

  /** Fills one place, for as long as there are deliveries waiting. */
  async #runFrom(first: Runnable): Promise<void> {
    for (let task: Runnable | undefined = first; task; task = this.#next()) {
      this.#running.add(task)
      if (this.#room() > 0) this.#progress.wake()
      await task.run()
      this.#running.delete(task)
    }
    this.#progress.wake()
  }

  #next(): Runnable | undefined {
    return this.#lifetime.isOver ? undefined : this.#waiting.shift()
  }

  async #stopWhenDrained(): Promise<void> {
    const lifetime = this.#lifetime
    while (!lifetime.isOver) {
      if (await this.isDrained()) lifetime.end('drained')
      await sleep(DRAIN_POLL, lifetime.signal)
    }
  }

  async #keepAlive(finished: AbortSignal): Promise<void> {
    while (true) {
      await sleep(this.#deliveries.ackWait / SIGNS_PER_WAIT, finished)
      if (finished.aborted) return
      for (const task of [...this.#running, ...this.#waiting]) task.keepAlive()
    }
  }
}
