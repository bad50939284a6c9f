// How a message lies in a group's own streams. This is a stored format: see docs/jetstream.md.
import { HiveError } from '../../../errors.js'
import { collectHeaders, firstHeader, headerPairs, ID_HEADER } from '../../../message/headers.js'
import type { StoredMessage } from '../../store.js'
import type { JetStreamApi } from '../api.js'
import type { Appender } from './append.js'
import type { Shelf } from './layout.js'
import { deleteEntry, type Entry, getEntry } from './stored.js'

/** Holds the message's own headers too, because JetStream would act on some of them. */
const COPY_HEADER = 'Hivectl-Copy'
const VERSION = 1
/** Of the server's `max_payload`. A copy must still fit when it is read back in base64. */
const USABLE_SHARE = 0.6
/** JetStream takes 64 KB of headers. */
const LONGEST_FACTS = 60_000

export interface Copy {
  message: StoredMessage
  /** Used up so far. */
  attempts: number
  notBefore?: number | undefined
  error?: string | undefined
}

export interface LoadedCopy extends Copy {
  /** Sequences of the messages that hold a copy too large for one. */
  parts: number[]
}

interface Facts extends Omit<StoredMessage, 'payload' | 'replyTo'>, Pick<Copy, 'attempts' | 'error'> {
  v: number
  reply_to?: string | undefined
  not_before?: number | undefined
}

/** The copies in one of a group's streams. */
export class Copies {
  readonly shelf: Shelf
  readonly #api: JetStreamApi
  readonly #appender: Appender

  constructor(api: JetStreamApi, appender: Appender, shelf: Shelf) {
    this.#api = api
    this.#appender = appender
    this.shelf = shelf
  }

  /** Resolves once it is stored. `source` names what is copied, so that doing it again stores nothing. */
  async put(source: string, copy: Copy): Promise<void> {
    let { payload } = copy.message
    let facts = describe(copy)
    const room = Math.floor((this.#api.link.client.info?.max_payload ?? 0) * USABLE_SHARE)
    const factsSize = Buffer.byteLength(facts)
    const parts: number[] = []
    if (factsSize > LONGEST_FACTS || factsSize + source.length + payload.length > room) {
      const whole = Buffer.concat([Buffer.from(`${facts}\n`), payload])
      for (let start = 0; start < whole.length; start += room) {
        const part = { topic: `${this.shelf.subject}.part`, payload: whole.subarray(start, start + room) }
        parts.push(Number((await this.#appender.appendOne(part)).seq))
      }
      facts = JSON.stringify({ v: VERSION, parts })
      payload = new Uint8Array()
    }
    const headers = { [ID_HEADER]: [source], [COPY_HEADER]: [facts] }
    const { duplicate } = await this.#appender.appendOne({ topic: this.shelf.subject, payload, headers })
    if (duplicate) await this.remove(parts)
  }

  /** Undefined for one whose parts have been removed. */
  async load(entry: Entry): Promise<LoadedCopy | undefined> {
    const head = this.#parse(firstHeader(entry.headers, COPY_HEADER), entry)
    if (!('parts' in head)) return toCopy(head, entry.payload, [])
    const pieces: Uint8Array[] = []
    for (const seq of head.parts) {
      const part = await getEntry(this.#api, this.shelf.stream, { seq })
      if (!part) return undefined
      pieces.push(part.payload)
    }
    const whole = Buffer.concat(pieces)
    const end = whole.indexOf('\n')
    const facts = this.#parse(whole.toString('utf8', 0, end), entry) as Facts
    return toCopy(facts, whole.subarray(end + 1), head.parts)
  }

  async remove(sequences: readonly number[]): Promise<void> {
    for (const seq of sequences) await deleteEntry(this.#api, this.shelf.stream, seq)
  }

  #parse(text: string | undefined, { seq }: Entry): Facts | { parts: number[] } {
    try {
      const facts: Facts = JSON.parse(text ?? '')
      if (facts.v === VERSION) return facts
    } catch {
      // Explained below.
    }
    const { stream } = this.shelf
    throw new HiveError(
      'unsupported',
      `message ${seq} of ${stream} is in a format that this hivectl does not know`,
      {
        hint: `Upgrade hivectl. If another program wrote it, remove it: nats stream rmm ${stream} ${seq}`,
      },
    )
  }
}

/** When a queued copy was, or will be, due. One that lies in parts counts from when it was queued. */
export function dueTimeOf({ headers, time }: Entry): number {
  try {
    const facts: Partial<Facts> = JSON.parse(firstHeader(headers, COPY_HEADER) ?? '')
    return facts.not_before ?? facts.time ?? time
  } catch {
    return time
  }
}

function describe({ message, attempts, notBefore, error }: Copy): string {
  const { topic, seq, time, headers, replyTo } = message
  const facts: Facts = {
    v: VERSION,
    topic,
    seq,
    time,
    headers,
    reply_to: replyTo,
    attempts,
    not_before: notBefore,
    error,
  }
  // nats-server 2.9 finds the name of a header of its own even inside another header's value.
  return JSON.stringify(facts).replaceAll('Nats-', 'Nats\\u002d')
}

function toCopy(facts: Facts, payload: Uint8Array, parts: number[]): LoadedCopy {
  const { topic, seq, time, attempts, error } = facts
  const headers = facts.headers && collectHeaders(headerPairs(facts.headers))
  const message = { topic, payload, headers, replyTo: facts.reply_to, seq, time }
  return { message, attempts, notBefore: facts.not_before, error, parts }
}
