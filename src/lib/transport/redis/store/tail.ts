import type { Position } from '../../store.js'
import type { RedisLink } from '../link.js'
import type { Entry } from './entry.js'
import { compareIds, idBefore, ORIGIN } from './ids.js'
import { readSpans } from './range.js'
import { type Marks, newestIds, type StreamFinder } from './streams.js'

/** A place in a changing set of streams, kept in this process alone. */
export class Tail {
  /** The last id given out from each stream. */
  readonly marks: Marks = new Map()
  readonly #link: RedisLink
  readonly #finders: StreamFinder[]
  /** Where streams that appear later are read from. */
  readonly #start: string
  #newest: Marks = new Map()

  static async open(
    link: RedisLink,
    finders: StreamFinder[],
    from: Position | 'new' | undefined,
  ): Promise<Tail> {
    const tail = new Tail(link, finders, from === 'new' ? ORIGIN : idBefore(from))
    await tail.look(true)
    if (from === 'new') for (const [key, id] of tail.#newest) tail.marks.set(key, id)
    return tail
  }

  private constructor(link: RedisLink, finders: StreamFinder[], start: string) {
    this.#link = link
    this.#finders = finders
    this.#start = start
  }

  /** True when the last look saw entries that have not been given out. */
  get isBehind(): boolean {
    return [...this.#newest].some(([key, id]) => compareIds(this.#markOf(key), id) < 0)
  }

  /** True when the last look saw an entry at or after `id`. */
  hasSeen(id: string): boolean {
    return [...this.#newest.values()].some((newest) => compareIds(newest, id) >= 0)
  }

  /** Notes where each stream ends now. New streams are looked for when that is due, or `thorough`. */
  async look(thorough = false): Promise<void> {
    const searches = thorough || this.#finders.some((finder) => finder.isDue)
    const keys = searches
      ? (await Promise.all(this.#finders.map((finder) => finder.find()))).flat()
      : [...this.marks.keys()]
    this.#newest = await newestIds(this.#link, keys)
    for (const key of this.marks.keys()) if (!this.#newest.has(key)) this.marks.delete(key)
    for (const key of keys) this.marks.set(key, this.#markOf(key))
  }

  /** What the last look saw, up to the id `limit`. After a failure, the next call goes on from there. */
  async *read(limit?: string): AsyncGenerator<Entry[]> {
    const spans = [...this.#newest].map(([key, newest]) => ({
      key,
      after: this.#markOf(key),
      last: limit !== undefined && compareIds(limit, newest) < 0 ? limit : newest,
    }))
    for await (const entries of readSpans(this.#link, spans)) {
      for (const { key, id } of entries) this.marks.set(key, id)
      yield entries
    }
  }

  #markOf(key: string): string {
    return this.marks.get(key) ?? this.#start
  }
}
