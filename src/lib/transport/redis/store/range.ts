import type { RedisLink } from '../link.js'
import type { Entry, EntryReply } from './entry.js'
import { compareIds } from './ids.js'

/** Pages start small and grow towards this many bytes over all streams, so memory stays flat. */
const PAGE_BYTES = 1 << 20
const FIRST_PAGE = 8
const LARGEST_PAGE = 1000

/** The entries of one stream that come after the id `after`, up to and including `last`. */
export interface Span {
  key: string
  after: string
  last: string
}

/** Batches of the spans' entries, merged by id. */
export async function* readSpans(link: RedisLink, spans: Span[]): AsyncGenerator<Entry[]> {
  const filled = spans.filter(({ after, last }) => compareIds(after, last) < 0)
  let cursors = filled.map((span) => new Cursor(link, span, PAGE_BYTES / filled.length))
  while (cursors.length > 0) {
    await Promise.all(cursors.map((cursor) => cursor.fill()))
    // Beyond the earliest end of a page, an entry that has not been read yet might come first.
    const [horizon] = cursors.flatMap((cursor) => cursor.horizon ?? []).sort(compareIds)
    const entries = cursors.flatMap((cursor) => cursor.take(horizon))
    if (cursors.length > 1) entries.sort((a, b) => compareIds(a.id, b.id))
    cursors = cursors.filter((cursor) => !cursor.isSpent)
    if (entries.length > 0) yield entries
  }
}

class Cursor {
  /** The last id read, while the span may hold more. */
  horizon: string | undefined
  readonly #link: RedisLink
  readonly #span: Span
  readonly #pageBytes: number
  #count = FIRST_PAGE
  #entries: Entry[] = []

  constructor(link: RedisLink, span: Span, pageBytes: number) {
    this.horizon = span.after
    this.#link = link
    this.#span = span
    this.#pageBytes = pageBytes
  }

  get isSpent(): boolean {
    return this.horizon === undefined && this.#entries.length === 0
  }

  async fill(): Promise<void> {
    if (this.horizon === undefined || this.#entries.length > 0) return
    const { key, last } = this.#span
    const page = (await this.#link.run(`read ${key}`, (client) =>
      client.xrangeBuffer(key, `(${this.horizon}`, last, 'COUNT', this.#count),
    )) as EntryReply[]
    let bytes = 0
    this.#entries = page.map(([id, fields]) => {
      for (const field of fields) bytes += field.length
      return { key, id: id.toString('latin1'), fields }
    })
    const end = this.#entries.at(-1)?.id
    this.horizon = page.length < this.#count || end === last ? undefined : end
    const fitting = Math.ceil((this.#pageBytes * page.length) / (bytes + 1))
    this.#count = Math.min(fitting, this.#count * 4, LARGEST_PAGE)
  }

  /** Removes the entries up to and including `id`, or all of them. */
  take(id: string | undefined): Entry[] {
    const isAll = id === undefined || id === this.horizon
    const later = isAll ? -1 : this.#entries.findIndex((entry) => compareIds(entry.id, id) > 0)
    return this.#entries.splice(0, later === -1 ? this.#entries.length : later)
  }
}
