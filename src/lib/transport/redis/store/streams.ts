import { HiveError } from '../../../errors.js'
import type { TopicPattern } from '../../../message/topic.js'
import { escapeGlob, globFor } from '../glob.js'
import type { RedisLink } from '../link.js'
import type { EntryReply } from './entry.js'
import { ORIGIN } from './ids.js'
import { OWN_PREFIX } from './layout.js'

/** A search walks every key, so a large database is searched less often: for a twentieth of the time. */
const SHORTEST_REST = 500
const REST_PER_SEARCH = 20

/** Finds the streams of a pattern, as they come and go. */
export class StreamFinder {
  readonly #link: RedisLink
  readonly #pattern: TopicPattern
  readonly #prefix: string
  #nextSearch = 0

  /** With a `prefix`, it finds the streams whose key is that and then a matching topic. */
  constructor(link: RedisLink, pattern: TopicPattern, prefix = '') {
    if (pattern.text.startsWith(OWN_PREFIX)) throw reservedTopic(pattern.text)
    this.#link = link
    this.#pattern = pattern
    this.#prefix = prefix
  }

  /** True when it is time to look for new streams. */
  get isDue(): boolean {
    return !this.#pattern.isLiteral && performance.now() >= this.#nextSearch
  }

  /** The keys, sorted. A topic with no wildcard gives its key whether that exists or not. */
  async find(): Promise<string[]> {
    const pattern = this.#pattern
    if (pattern.isLiteral) return [this.#prefix + pattern.text]
    const glob = escapeGlob(this.#prefix) + globFor(pattern)
    const started = performance.now()
    const keys = await scanKeys(this.#link, `look for the streams of ${pattern.text}`, glob, 'stream')
    const ended = performance.now()
    this.#nextSearch = ended + Math.max(SHORTEST_REST, (ended - started) * REST_PER_SEARCH)
    return keys.filter((key) => {
      const topic = key.slice(this.#prefix.length)
      return pattern.matches(topic) && !topic.startsWith(OWN_PREFIX)
    })
  }
}

/** The keys of one type that match a glob, sorted. */
export async function scanKeys(
  link: RedisLink,
  action: string,
  glob: string,
  type: string,
): Promise<string[]> {
  const found = new Set<string>()
  let cursor = '0'
  do {
    const [next, keys] = await link.run(action, (client) =>
      client.scan(cursor, 'MATCH', glob, 'COUNT', 2000, 'TYPE', type),
    )
    for (const key of keys) found.add(key)
    cursor = next
  } while (cursor !== '0')
  return [...found].sort()
}

/** An entry id for each stream's key. */
export type Marks = Map<string, string>

/** The id of each stream's newest entry, or ORIGIN when it has none. */
export async function newestIds(link: RedisLink, keys: Iterable<string>): Promise<Marks> {
  const newest = async (key: string): Promise<[string, string]> => {
    const entries = await link.run(`read ${key}`, (client) =>
      client.xrevrangeBuffer(key, '+', '-', 'COUNT', 1),
    )
    return [key, (entries as EntryReply[])[0]?.[0].toString() ?? ORIGIN]
  }
  return new Map(await Promise.all(Array.from(keys, newest)))
}

export function notCreated(missing: string[]): HiveError {
  return new HiveError('not_found', `missing, and auto_create is off: ${missing.join(', ')}`, {
    hint: 'Create what is missing with `hivectl provision apply`, or turn auto_create on.',
  })
}

export function reservedTopic(topic: string): HiveError {
  return new HiveError(
    'usage',
    `${topic} cannot be a stream: keys that start with ${OWN_PREFIX} are reserved`,
    {
      hint: 'Use another topic.',
    },
  )
}
