import type { Connection } from '../bus/connection.js'
import type { Sealer } from '../crypto/sealer.js'
import { HiveError, hasCode } from '../errors.js'
import { TopicPattern } from '../message/topic.js'
import { type Bucket, type BucketChange, type BucketEntry, isEntry } from '../transport/buckets.js'
import { connectionClosed } from '../transport/failures.js'

/** NATS's rule, kept on every broker so that a program can move between them. */
const KEY_TOKEN = /^[-/=\w]+$/
const LONGEST_KEY = 1024

/** Batches of the changes that came after `current`. Leaving a loop over it closes it. */
export interface KvWatch extends AsyncIterable<BucketChange[]> {
  /** Each matching key's value when the watch began, oldest first. */
  readonly current: BucketEntry[]
  /** Ends the loop at once, also while it waits. */
  close(): Promise<void>
}

/** A bucket as a connection sees it: only its tenant's keys, and values sealed with its secret. */
export class KvBucket {
  readonly name: string
  readonly #connection: Connection
  readonly #bucket: Bucket
  readonly #sealer: Sealer | undefined
  readonly #prefix: string

  constructor(connection: Connection, name: string, bucket: Bucket, sealer: Sealer | undefined) {
    const { tenant } = connection.connector
    this.name = name
    this.#connection = connection
    this.#bucket = bucket
    this.#sealer = sealer
    this.#prefix = tenant === undefined ? '' : `${tenant}.`
  }

  /** Undefined for a missing key. Fails with `invalid_message` for a value that the secret does not open. */
  async get(key: string): Promise<BucketEntry | undefined> {
    const entry = await this.#bucket.get(this.#stored(key))
    try {
      return entry && this.#open(entry)
    } catch (cause) {
      if (!hasCode(cause, 'invalid_message')) throw cause
      throw new HiveError('invalid_message', `cannot open ${key} in ${this.name}: ${cause.message}`, {
        cause,
        hint: 'Give the secret that it was put with, or none to see it as it is stored.',
      })
    }
  }

  async has(key: string): Promise<boolean> {
    return (await this.#bucket.get(this.#stored(key))) !== undefined
  }

  /** Resolves to the new revision. */
  async put(key: string, value: Uint8Array): Promise<string> {
    const stored = this.#stored(key)
    return this.#bucket.put(stored, this.#sealer?.seal(value, this.#sealedFor(stored)) ?? value)
  }

  async delete(key: string): Promise<void> {
    await this.#bucket.delete(this.#stored(key))
  }

  /** The keys that have a value, sorted. */
  async keys(pattern = '>'): Promise<string[]> {
    const keys = new Set<string>()
    for await (const changes of this.#bucket.read(this.#pattern(pattern), this.#connection.closing)) {
      if (changes.length === 0) break
      for (const change of changes) keys[isEntry(change) ? 'add' : 'delete'](change.key)
    }
    if (this.#connection.closing.aborted) throw connectionClosed(this.#connection.transport.label)
    return Array.from(keys, (key) => key.slice(this.#prefix.length)).sort()
  }

  /** Misses no change after it resolves, unless its key has a newer one. What does not open is reported as dropped. */
  async watch(pattern = '>'): Promise<KvWatch> {
    const closing = new AbortController()
    const signal = AbortSignal.any([closing.signal, this.#connection.closing])
    const batches = this.#bucket.read(this.#pattern(pattern), signal)
    const latest = new Map<string, BucketChange>()
    for (let next = await batches.next(); !next.done && next.value.length > 0; next = await batches.next()) {
      for (const change of next.value) {
        latest.delete(change.key)
        if (isEntry(change)) latest.set(change.key, change)
      }
    }
    const openAll = (changes: BucketChange[]): BucketChange[] => this.#openAll(changes)
    return {
      current: openAll([...latest.values()]).filter(isEntry),
      async close() {
        closing.abort()
        await batches.return(undefined)
      },
      async *[Symbol.asyncIterator]() {
        for await (const changes of batches) {
          const opened = openAll(changes)
          if (opened.length > 0) yield opened
        }
      },
    }
  }

  #openAll(changes: BucketChange[]): BucketChange[] {
    return changes.flatMap((change) => {
      try {
        return [this.#open(change)]
      } catch (error) {
        if (!hasCode(error, 'invalid_message')) throw error
        this.#connection.notify({ type: 'dropped', topic: change.key, reason: error.message })
        return []
      }
    })
  }

  #open<Change extends BucketChange>(change: Change): Change {
    const { key, value } = change
    const opened = value && this.#sealer ? this.#sealer.open(value, this.#sealedFor(key)) : value
    return { ...change, key: key.slice(this.#prefix.length), value: opened }
  }

  /** A seal names its place, so that a value cannot be moved to another key or bucket, or sent as a message. */
  #sealedFor(storedKey: string): string {
    return `$KV.${this.name}.${storedKey}`
  }

  #stored(key: string): string {
    checkKey(key)
    return this.#prefix + key
  }

  #pattern(pattern: string): TopicPattern {
    checkKey(pattern, true)
    return new TopicPattern(this.#prefix + pattern)
  }
}

function checkKey(key: string, isPattern = false): void {
  const tokens = key.split('.')
  const isWildcard = (token: string, index: number): boolean =>
    isPattern && (token === '*' || (token === '>' && index === tokens.length - 1))
  const isValid = tokens.every((token, index) => KEY_TOKEN.test(token) || isWildcard(token, index))
  if (isValid && key.length <= LONGEST_KEY) return
  const wildcards = isPattern ? ' A * stands for one part, and a final > for the rest.' : ''
  throw new HiveError('usage', `${JSON.stringify(key.slice(0, 80))} is not a valid key`, {
    hint: `Use up to ${LONGEST_KEY} letters, digits, -, _, / and =, in parts separated by single dots.${wildcards}`,
  })
}
