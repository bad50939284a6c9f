import type { StreamInfo } from '@nats-io/jetstream'
import type { KV } from '@nats-io/kv'
import { firstHeader } from '../../../message/headers.js'
import { TopicPattern } from '../../../message/topic.js'
import { type Bucket, type BucketChange, type BucketEntry, noBucket } from '../../buckets.js'
import { tooLarge } from '../../failures.js'
import type { StoredMessage } from '../../store.js'
import type { JetStreamApi } from '../api.js'
import { readSpan } from '../store/read.js'
import { guarded } from './guard.js'
import { bucketStream, keySubject } from './layout.js'

const BATCH = 1024
/** The first is a client's delete or purge, and the second the server's own mark for a key that expired. */
const DELETION_HEADERS = ['KV-Operation', 'Nats-Marker-Reason']

export class NatsBucket implements Bucket {
  readonly #api: JetStreamApi
  readonly #name: string
  readonly #kv: KV

  constructor(api: JetStreamApi, name: string, kv: KV) {
    this.#api = api
    this.#name = name
    this.#kv = kv
  }

  async get(key: string): Promise<BucketEntry | undefined> {
    const subject = this.#api.subject(`STREAM.MSG.GET.${bucketStream(this.#name)}`)
    const entry = await guarded(this.#api, subject, () => this.#kv.get(key))
    if (entry?.operation !== 'PUT') return undefined
    return { key, value: entry.value, revision: `${entry.revision}`, time: entry.created.getTime() }
  }

  async put(key: string, value: Uint8Array): Promise<string> {
    const limit = this.#api.link.client.info?.max_payload ?? Infinity
    if (value.length > limit) throw tooLarge(value.length, limit)
    return `${await guarded(this.#api, keySubject(this.#name, key), () => this.#kv.put(key, value))}`
  }

  delete(key: string): Promise<void> {
    return guarded(this.#api, keySubject(this.#name, key), () => this.#kv.delete(key))
  }

  /** The library's own watch and listing take a lost consumer for silence, or for the end of the keys. */
  async *read(keys: TopicPattern, signal: AbortSignal): AsyncGenerator<BucketChange[]> {
    const info = await this.#api.find<StreamInfo>(`STREAM.INFO.${bucketStream(this.#name)}`)
    if (!info) throw noBucket(this.#name)
    const pattern = new TopicPattern(keySubject(this.#name, keys.text))
    const reading = { stream: info.config, batch: BATCH, signal, pattern, earliest: 0, latest: Infinity }
    // With no last sequence, reading goes on to a change that replaces one it has yet to reach.
    const span = { subject: pattern.text, first: 1, last: Infinity }
    let seen = info.state.last_seq
    for await (const messages of readSpan(this.#api, { ...reading, span, follow: false })) {
      seen = Math.max(seen, Number(messages.at(-1)?.seq))
      yield messages.map((message) => this.#toChange(message))
    }
    yield []
    const later = { ...span, first: seen + 1, isOpen: true }
    for await (const messages of readSpan(this.#api, { ...reading, span: later, follow: true })) {
      yield messages.map((message) => this.#toChange(message))
    }
  }

  #toChange({ topic, payload, headers, seq, time }: StoredMessage): BucketChange {
    const isDeletion = DELETION_HEADERS.some((name) => (firstHeader(headers, name) ?? 'PUT') !== 'PUT')
    const key = topic.slice(keySubject(this.#name, '').length)
    return { key, value: isDeletion ? undefined : payload, revision: seq, time }
  }
}
