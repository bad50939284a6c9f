import { after, sleep } from '../async/timing.js'
import { checkNumbers } from '../values/options.js'
import { DRAIN_POLL } from '../worker/executor.js'
import { Lifetime } from '../worker/lifetime.js'
import { type Counts, noCounts, type Status } from '../worker/outcome.js'
import type { Worker as Engine } from '../worker/worker.js'
import type { Shared } from './shared.js'
import type { Worker } from './types.js'

/** Runs for as long as `signal` allows. A rejection ends the worker. */
export type Chore = (signal: AbortSignal) => Promise<void>

/** Engines that end together: when asked, or when one of them or a chore fails. */
export class Engines {
  readonly lifetime = new Lifetime()
  readonly #engines: readonly Engine[]
  readonly #shared: Shared

  constructor(engines: readonly Engine[], shared: Shared) {
    this.#engines = engines
    this.#shared = shared
    this.lifetime.signal.addEventListener('abort', () => {
      for (const engine of engines) engine.stop()
      shared.slots.admitAll()
    })
  }

  /** Starts the chores, and gives their public face. `finish` runs last, however it ends. */
  start(chores: readonly Chore[], finish: () => unknown): Worker {
    const done = this.#run(chores, finish)
    const counts = (): Worker['counts'] => ({ ...this.#counts(), running: this.#shared.slots.running })
    const stop: Worker['stop'] = async ({ timeout } = {}) => {
      checkNumbers({ timeout }, 0)
      this.lifetime.end('stopped')
      const withdraw = timeout === undefined ? undefined : after(timeout, () => this.#cancel())
      await done.finally(withdraw)
    }
    return {
      get counts() {
        return counts()
      },
      done,
      stop,
      [Symbol.asyncDispose]: () => stop(),
    }
  }

  /** A handler may publish to a group that was just found empty, so two quiet rounds in a row are needed. */
  readonly stopWhenDrained: Chore = async (signal) => {
    const stored = this.#engines.filter(({ isStored }) => isStored)
    const rounds = stored.length > 1 ? 2 : 1
    const progress = (): string => Object.values(this.#counts()).join()
    for (let quiet = 0; !signal.aborted; ) {
      const before = progress()
      const drained = await Promise.all(stored.map((engine) => engine.isDrained()))
      quiet = drained.every(Boolean) && progress() === before ? quiet + 1 : 0
      if (quiet === rounds) this.lifetime.end('drained')
      else if (quiet === 0) await sleep(DRAIN_POLL, signal)
    }
  }

  async #run(chores: readonly Chore[], finish: () => unknown): Promise<void> {
    const { lifetime } = this
    const parts = [...this.#engines.map(({ done }) => done), ...chores.map((chore) => chore(lifetime.signal))]
    await Promise.all(parts.map((part) => part.catch(lifetime.fail)))
    await this.#shared.close().finally(finish)
    lifetime.result()
  }

  #cancel(): void {
    for (const engine of this.#engines) engine.cancel()
  }

  #counts(): Counts {
    const total = noCounts()
    for (const { counts } of this.#engines) {
      for (const status of Object.keys(total) as Status[]) total[status] += counts[status]
    }
    return total
  }
}
