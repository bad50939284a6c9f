import { HiveError } from '../errors.js'
import { collectHeaders, headerPairs, headersForCopy, ID_HEADER } from '../message/headers.js'
import type { OpenedMessage, WireMessage } from '../message/message.js'
import type { Receipt } from '../transport/store.js'
import type { Refusal } from '../transport/transport.js'
import type { Entry, Sink } from './bulk.js'
import type { Connection } from './connection.js'
import { refusalsIn } from './sinks.js'

/** Holds a copy's id when the stream still remembers that id, and would have discarded the copy. */
const ORIGINAL_ID_HEADER = 'Hivectl-Original-Id'

export interface CopyOptions {
  /** Where the copies go. Default: each message's own topic. */
  topic?: string | undefined
  /** Stores the copies, or sends them live. Default: each goes as it came, if the broker can store. */
  persistent?: boolean | undefined
}

type Copy = WireMessage & { wasStored?: boolean }
type Route = 'live' | 'stored' | 'stored with id'

/** Sends received messages on, in order, so that every one of them is really delivered. */
export class CopySink implements Sink<OpenedMessage> {
  readonly #connection: Connection
  readonly #options: CopyOptions
  readonly #captured = new Map<string, boolean>()
  #ids: 'untried' | 'fresh' | 'remembered' = 'untried'
  #sending: Promise<unknown> = Promise.resolve()

  constructor(connection: Connection, options: CopyOptions) {
    this.#connection = connection
    this.#options = options
  }

  encode(message: OpenedMessage): Copy {
    const { topic = message.topic } = this.#options
    const wire =
      topic === message.topic ? message.wire : this.#connection.path.outbound({ ...message, topic })
    const headers = wire.headers && headersForCopy(wire.headers)
    const shape = wire.payload === message.wire.payload ? message.wire.shape : wire.shape
    return { topic: wire.topic, payload: wire.payload, headers, shape, wasStored: message.seq !== undefined }
  }

  /** One batch at a time, because a duplicate has to be sent again before anything that follows it. */
  send(copies: readonly Copy[]): Promise<Refusal[]> {
    const sent = this.#sending.then(() => this.#sendRuns(copies))
    this.#sending = sent
    return sent
  }

  async #sendRuns(copies: readonly Copy[]): Promise<Refusal[]> {
    await this.#learnTopics(copies)
    const refusals: Refusal[] = []
    for (let start = 0, end = 1; start < copies.length; start = end++) {
      const route = this.#routeOf(copies[start] as Copy)
      const alone = route === 'stored with id' && this.#ids === 'untried'
      while (!alone && end < copies.length && this.#routeOf(copies[end] as Copy) === route) end++
      const run = copies.slice(start, end)
      const refused =
        route === 'live' ? await this.#connection.transport.publish(run) : await this.#store(run)
      for (const { index, error } of refused) refusals.push({ index: start + index, error })
    }
    return refusals
  }

  /** Copies keep their ids until the stream turns one away. From then on all ids are set aside. */
  async #store(run: Copy[]): Promise<Refusal[]> {
    const store = await this.#connection.store()
    const outcomes = await store.append(this.#ids === 'remembered' ? run.map(withIdSetAside) : run)
    const duplicates = outcomes.flatMap((outcome, index) => (isDuplicate(outcome) ? [index] : []))
    if (duplicates.length > 0) {
      this.#ids = 'remembered'
      const again = await store.append(duplicates.map((index) => withIdSetAside(run[index] as Copy)))
      for (const [position, outcome] of again.entries()) outcomes[duplicates[position] as number] = outcome
    } else if (this.#ids === 'untried' && run.some(hasId)) {
      this.#ids = 'fresh'
    }
    return refusalsIn(outcomes)
  }

  #routeOf(copy: Copy): Route {
    const canStore = this.#connection.transport.capabilities.store !== undefined
    const isStored =
      this.#options.persistent ?? (canStore && (copy.wasStored || this.#captured.get(copy.topic)))
    if (!isStored) return 'live'
    return hasId(copy) && this.#ids !== 'remembered' ? 'stored with id' : 'stored'
  }

  /** A stream that captures a live message would discard it for its id without a word, so such copies are stored. */
  async #learnTopics(copies: readonly Copy[]): Promise<void> {
    if (this.#options.persistent !== undefined || !this.#connection.transport.capabilities.store) return
    for (const copy of copies) {
      if (copy.wasStored || !hasId(copy) || this.#captured.has(copy.topic)) continue
      const store = await this.#connection.store().catch(() => undefined)
      this.#captured.set(copy.topic, (await store?.captures?.(copy.topic)) ?? false)
    }
  }
}

/** Throws when copies would be read again by the replay that makes them, without end. */
export function checkNoLoop(
  from: { connection: Connection; topic: string },
  to: { connection: Connection; topic: string | undefined },
): void {
  if (from.connection.transport.label !== to.connection.transport.label) return
  const { path } = from.connection
  if (path.pattern(from.topic).overlaps(path.pattern(to.topic ?? from.topic))) {
    throw new HiveError('usage', `copies would land in ${from.topic} and be copied again, without end`, {
      hint: 'Copy to a topic outside it, or leave out --follow.',
    })
  }
}

/** Numbers stored messages, so that a rejected copy can be named. */
export async function* numbered(
  batches: AsyncIterable<OpenedMessage[]>,
): AsyncGenerator<Entry<OpenedMessage>[]> {
  let line = 0
  for await (const batch of batches) yield batch.map((message) => ({ line: ++line, ...message }))
}

function hasId({ headers }: WireMessage): boolean {
  return headers?.[ID_HEADER] !== undefined
}

function isDuplicate(outcome: Receipt | HiveError): boolean {
  return !(outcome instanceof HiveError) && outcome.duplicate
}

function withIdSetAside(copy: Copy): Copy {
  if (!hasId(copy)) return copy
  const pairs = headerPairs(copy.headers).map(([name, value]): [string, string] => [
    name === ID_HEADER ? ORIGINAL_ID_HEADER : name,
    value,
  ])
  return { ...copy, headers: collectHeaders(pairs) }
}
