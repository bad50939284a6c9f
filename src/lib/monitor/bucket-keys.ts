import { sleep } from '../async/timing.js'
import type { Connection } from '../bus/connection.js'
import type { HiveError } from '../errors.js'
import { openBucket } from '../kv/open.js'
import type { BucketChange } from '../transport/buckets.js'
import { compareText } from '../values/order.js'
import { problemOf, restAfter } from './poll.js'

/** Beyond this many keys, those that changed longest ago are let go. */
const MOST_KEYS = 10_000

/** The latest change to each key of a bucket. A key that is deleted while it is watched stays, with no value. */
export class BucketKeys {
  problem: HiveError | undefined
  isLoaded = false
  /** Changes since the watch began. */
  changes = 0
  readonly #latest = new Map<string, BucketChange>()
  #sorted: BucketChange[] | undefined

  /** By key. */
  get entries(): BucketChange[] {
    this.#sorted ??= [...this.#latest.values()].sort((a, b) => compareText(a.key, b.key))
    return this.#sorted
  }

  /** Watches until `signal` aborts, and starts again after a problem. */
  async run(connection: Connection, bucket: string, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      this.problem = await problemOf(() => this.#watch(connection, bucket, signal))
      await sleep(restAfter(this.problem), signal)
    }
  }

  async #watch(connection: Connection, bucket: string, signal: AbortSignal): Promise<void> {
    const watch = await (await openBucket(connection, bucket)).watch()
    if (signal.aborted) return watch.close()
    signal.addEventListener('abort', watch.close)
    try {
      this.#latest.clear()
      this.#apply(watch.current)
      this.isLoaded = true
      this.problem = undefined
      for await (const changes of watch) {
        this.changes += changes.length
        this.#apply(changes)
      }
    } finally {
      signal.removeEventListener('abort', watch.close)
    }
  }

  #apply(changes: readonly BucketChange[]): void {
    for (const change of changes) {
      this.#latest.delete(change.key)
      this.#latest.set(change.key, change)
    }
    for (const key of this.#latest.keys()) {
      if (this.#latest.size <= MOST_KEYS) break
      this.#latest.delete(key)
    }
    this.#sorted = undefined
  }
}
