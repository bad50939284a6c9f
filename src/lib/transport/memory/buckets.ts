import { Wakeup } from '../../async/wakeup.js'
import type { TopicPattern } from '../../message/topic.js'
import {
  type Bucket,
  type BucketChange,
  type BucketInfo,
  type Buckets,
  isEntry,
  noBucket,
} from '../buckets.js'
import { tooLarge } from '../failures.js'
import type { BucketSettings } from '../topology.js'

/** One connection's view of a broker's buckets. `disconnected` aborts when the connection closes. */
export function memoryBuckets(all: Map<string, MemoryBucket>, disconnected: AbortSignal): Buckets {
  const whileOpen = async <T>(work: () => T): Promise<T> => {
    disconnected.throwIfAborted()
    return work()
  }
  const viewOf = (bucket: MemoryBucket): Bucket => ({
    get: (key) =>
      whileOpen(() => [bucket.latest(key)].map((change) => change && copyOf(change)).find(isEntry)),
    put: (key, value) => whileOpen(() => bucket.change(key, value)),
    delete: (key) => whileOpen(() => void bucket.change(key, undefined)),
    async *read(keys, signal) {
      yield* bucket.read(keys, AbortSignal.any([signal, disconnected]))
      if (!signal.aborted) disconnected.throwIfAborted()
    },
  })
  return {
    list: () => whileOpen(() => Array.from(all, ([name, bucket]) => ({ name, ...bucket.describe() }))),
    open: (name, create) =>
      whileOpen(() => {
        const bucket = all.get(name) ?? (create && new MemoryBucket(create))
        if (!bucket) throw noBucket(name)
        all.set(name, bucket)
        return viewOf(bucket)
      }),
  }
}

/** Each key's latest change, oldest first. */
export class MemoryBucket {
  readonly #settings: BucketSettings
  readonly #changes = new Map<string, BucketChange>()
  readonly #changed = new Wakeup()
  #revision = 0

  constructor(settings: BucketSettings) {
    this.#settings = settings
  }

  describe(): Omit<BucketInfo, 'name'> {
    return { entries: this.#unexpired().size, ttl: this.#settings.ttl ?? 0, history: 1 }
  }

  latest(key: string): BucketChange | undefined {
    return this.#unexpired().get(key)
  }

  change(key: string, value: Uint8Array | undefined): string {
    const { max_value_size: limit = -1 } = this.#settings
    if (value && limit > 0 && value.length > limit) throw tooLarge(value.length, limit)
    const revision = `${++this.#revision}`
    this.#unexpired().delete(key)
    this.#changes.set(key, copyOf({ key, value, revision, time: Date.now() }))
    this.#changed.wake()
    return revision
  }

  async *read(keys: TopicPattern, signal: AbortSignal): AsyncGenerator<BucketChange[]> {
    let seen = 0
    for (let isFirst = true; !signal.aborted; isFirst = false) {
      const changes = [...this.#unexpired().values()].filter(
        ({ key, revision }) => Number(revision) > seen && keys.matches(key),
      )
      seen = this.#revision
      if (changes.length > 0) yield changes.map(copyOf)
      if (isFirst) yield []
      if (seen === this.#revision) await this.#changed.wait(Infinity, signal)
    }
  }

  #unexpired(): Map<string, BucketChange> {
    const oldest = Date.now() - (this.#settings.ttl || Infinity)
    for (const { key, time } of this.#changes.values()) {
      if (time > oldest) break
      this.#changes.delete(key)
    }
    return this.#changes
  }
}

function copyOf(change: BucketChange): BucketChange {
  return { ...change, value: change.value && Buffer.from(change.value) }
}
