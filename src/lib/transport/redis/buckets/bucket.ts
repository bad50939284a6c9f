import { hasCode } from '../../../errors.js'
import { asBuffer } from '../../../message/payload.js'
import type { TopicPattern } from '../../../message/topic.js'
import { type Bucket, type BucketChange, type BucketEntry, isEntry, noBucket } from '../../buckets.js'
import { tooLarge } from '../../failures.js'
import type { RedisLink } from '../link.js'
import type { EntryReply } from '../store/entry.js'
import { lastIdOf, ORIGIN, timeOf } from '../store/ids.js'
import { type Argument, evaluate } from '../store/lua.js'
import { readSpans } from '../store/range.js'
import { LONGEST_WAIT, Watcher } from '../store/watcher.js'
import { bucketKeys } from './layout.js'
import { CHANGE, EXPIRED, GET } from './scripts.js'

/** Later than any entry, so that reading goes on to a change that replaces one it has yet to reach. */
const NO_END = lastIdOf({ time: Number.MAX_SAFE_INTEGER })

export class RedisBucket implements Bucket {
  readonly #link: RedisLink
  readonly #name: string

  constructor(link: RedisLink, name: string) {
    this.#link = link
    this.#name = name
  }

  async get(key: string): Promise<BucketEntry | undefined> {
    const entries = await this.#run<EntryReply[]>('read', GET, [key])
    return entries.map(([id, fields]) => toChange({ id: id.toString(), fields })).find(isEntry)
  }

  async put(key: string, value: Uint8Array): Promise<string> {
    const reply = await this.#run<Buffer | number>('write to', CHANGE, [key, asBuffer(value)])
    if (typeof reply === 'number') throw tooLarge(value.length, reply)
    return reply.toString()
  }

  async delete(key: string): Promise<void> {
    await this.#run('write to', CHANGE, [key])
  }

  async *read(keys: TopicPattern, signal: AbortSignal): AsyncGenerator<BucketChange[]> {
    const link = this.#link
    const { changes: stream } = bucketKeys(this.#name)
    let after = ORIGIN
    const catchUp = async function* (expired: number): AsyncGenerator<BucketChange[]> {
      for await (const entries of readSpans(link, [{ key: stream, after, last: NO_END }])) {
        after = entries.at(-1)?.id ?? after
        const changes = entries.map(toChange).filter(({ key, time }) => time > expired && keys.matches(key))
        if (signal.aborted) return
        if (changes.length > 0) yield changes
      }
    }
    yield* catchUp(await this.#run('read', EXPIRED, []))
    yield []
    let watcher: Watcher | undefined
    try {
      while (!signal.aborted) {
        try {
          watcher ??= await Watcher.open(link)
          await watcher.wait(new Map([[stream, after]]), LONGEST_WAIT, signal)
          if (!signal.aborted) yield* catchUp(await this.#run('read', EXPIRED, []))
        } catch (error) {
          if (!hasCode(error, 'disconnected')) throw error
          await link.recovered(signal)
        }
      }
    } finally {
      watcher?.close()
    }
  }

  async #run<Reply>(verb: string, script: string, args: Argument[]): Promise<Reply> {
    const { settings, changes, index } = bucketKeys(this.#name)
    const reply = await this.#link.run(`${verb} the bucket ${this.#name}`, (client) =>
      evaluate<Reply | null>(client, script, [settings, changes, index], args),
    )
    if (reply === null) throw noBucket(this.#name)
    return reply
  }
}

function toChange({ id, fields: [, key, , value] }: { id: string; fields: Buffer[] }): BucketChange {
  return { key: `${key}`, value, revision: id, time: timeOf(id) }
}
