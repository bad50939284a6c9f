// Key-value buckets. `test/transport/buckets/` holds every broker to this contract. Names and keys have been
// checked, and values are bytes: a bucket knows nothing of seals or tenants.
import { HiveError } from '../errors.js'
import type { TopicPattern } from '../message/topic.js'
import type { BucketSettings } from './topology.js'

export interface Buckets {
  /** In no particular order. */
  list(): Promise<BucketInfo[]>

  /**
   * A bucket that does not exist is created with `create`, and without it fails with `not_found`.
   * One that exists is never changed, and needs no permission to create.
   */
  open(name: string, create?: BucketSettings): Promise<Bucket>
}

export interface BucketInfo {
  name: string
  /** What the broker holds for it: values, their history and the marks of deleted keys. */
  entries: number
  /** Milliseconds from a key's last change until it expires, or 0. */
  ttl: number
  /** How many values of each key are kept. */
  history: number
}

export interface Bucket {
  /** Undefined for a key that was never put, was deleted or has expired. */
  get(key: string): Promise<BucketEntry | undefined>

  /** Resolves to the new revision. */
  put(key: string, value: Uint8Array): Promise<string>

  delete(key: string): Promise<void>

  /**
   * The changes to matching keys that the bucket still holds, oldest first; then one empty batch; then later
   * changes, through reconnects, until `signal` aborts. A change may be left out when its key has a newer one.
   */
  read(keys: TopicPattern, signal: AbortSignal): AsyncGenerator<BucketChange[]>
}

export interface BucketChange {
  key: string
  /** Undefined when the key was deleted. */
  value: Uint8Array | undefined
  /** Differs for each change in a bucket. */
  revision: string
  /** Epoch milliseconds. */
  time: number
}

export interface BucketEntry extends BucketChange {
  value: Uint8Array
}

export function isEntry(change: BucketChange | undefined): change is BucketEntry {
  return change?.value !== undefined
}

export function noBucket(name: string): HiveError {
  return new HiveError('not_found', `the bucket ${name} does not exist`, {
    hint: 'Check the name with `hivectl kv list`, or declare it under `buckets` and run `hivectl provision apply`.',
  })
}
