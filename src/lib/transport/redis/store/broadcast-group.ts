import { unlessAborted } from '../../../async/timing.js'
import type { TopicPattern } from '../../../message/topic.js'
import type { Delivery, Failure, Group, GroupOptions, HandledIds } from '../../store.js'
import type { RedisLink } from '../link.js'
import { BURY, letterArguments, openLetter } from './dead-letters.js'
import { deliveryKey, type Entry, notBeforeOf, toMessage } from './entry.js'
import { privateHandledIds } from './handled.js'
import { groupKeys } from './layout.js'
import { CLOCK, evaluate } from './lua.js'
import { StreamFinder } from './streams.js'
import { Tail } from './tail.js'
import { LONGEST_WAIT, Watcher } from './watcher.js'

/** ARGV: what `bury` takes, then the entry's fields. */
const DEAD_LETTER = `${CLOCK}${BURY}
bury(KEYS[1], ARGV[1], tonumber(ARGV[2]), {unpack(ARGV, 3)})`

/** An entry that has been read and is not settled for good. */
interface Held {
  entry: Entry
  attempts: number
  /** When it is given out next. While it runs, that is the end of its acknowledgement wait. */
  due: number
  running: boolean
}

/** A group of one, kept in this process: Redis cannot expire a consumer group whose member was killed. */
export class BroadcastGroup implements Group {
  readonly ackWait: number
  readonly handled: HandledIds | undefined
  readonly #link: RedisLink
  readonly #options: GroupOptions
  readonly #tail: Tail
  readonly #watcher: Watcher
  readonly #held = new Set<Held>()
  #pass: AsyncGenerator<Entry[]> | undefined
  #reading: Promise<boolean> | undefined
  #closed = false

  static async join(link: RedisLink, pattern: TopicPattern, options: GroupOptions): Promise<Group> {
    const prefixes = ['', groupKeys(options.name, '').redriven]
    const finders = prefixes.map((prefix) => new StreamFinder(link, pattern, prefix))
    const tail = await Tail.open(link, finders, options.from)
    return new BroadcastGroup(link, options, tail, await Watcher.open(link))
  }

  private constructor(link: RedisLink, options: GroupOptions, tail: Tail, watcher: Watcher) {
    this.ackWait = options.ackWait
    this.handled = options.dedupeWindow === undefined ? undefined : privateHandledIds(options.dedupeWindow)
    this.#link = link
    this.#options = options
    this.#tail = tail
    this.#watcher = watcher
  }

  async fetch(max: number, signal: AbortSignal): Promise<Delivery[]> {
    const deadline = Date.now() + LONGEST_WAIT
    let mayHaveMore = true
    while (!signal.aborted && !this.#closed && Date.now() < deadline) {
      this.#link.checkUp()
      const { due, room, next } = this.#survey(max)
      if (due.length > 0) return due.map((held) => this.#deliver(held))
      if (room > 0 && mayHaveMore) {
        this.#reading ??= this.#readOn().finally(() => {
          this.#reading = undefined
        })
        mayHaveMore = (await unlessAborted(this.#reading, signal)) === true
      } else {
        await this.#watcher.wait(
          room > 0 ? this.#tail.marks : new Map(),
          Math.min(next, deadline) - Date.now(),
          signal,
        )
        mayHaveMore = true
      }
    }
    return []
  }

  async isDrained(): Promise<boolean> {
    if (this.#held.size > 0) return false
    await this.#tail.look(true)
    return this.#held.size === 0 && !this.#tail.isBehind
  }

  async close(): Promise<void> {
    this.#closed = true
    this.#watcher.close()
  }

  /** What can be given out now, how many more may run, and when the next one falls due. */
  #survey(max: number): { due: Held[]; room: number; next: number } {
    const now = Date.now()
    const due: Held[] = []
    let room = this.#options.maxUnacked
    let next = Number.POSITIVE_INFINITY
    for (const held of this.#held) {
      if (held.due <= now) due.push(held)
      else next = Math.min(next, held.due)
      if (held.due > now && held.running) room--
    }
    return { due: due.slice(0, Math.max(Math.min(max, room), 0)), room, next }
  }

  /** Holds the next batch of entries. False when there was none. */
  async #readOn(): Promise<boolean> {
    const unfinished = this.#pass
    this.#pass = undefined
    if (!unfinished) await this.#tail.look()
    const pass = unfinished ?? this.#tail.read()
    const { done, value } = await pass.next()
    if (done) return unfinished !== undefined
    this.#pass = pass
    const redriven = groupKeys(this.#options.name, '').redriven
    for (const read of value) {
      const entry = read.key.startsWith(redriven) ? openLetter(read, redriven)?.original : read
      if (entry) this.#held.add({ entry, attempts: 0, due: notBeforeOf(entry), running: false })
    }
    return true
  }

  #deliver(held: Held): Delivery {
    const attempt = ++held.attempts
    const schedule = async (delay: number, running: boolean, attempts = attempt): Promise<void> => {
      if (held.attempts !== attempt || !held.running) return
      Object.assign(held, { due: Date.now() + delay, running, attempts })
      this.#watcher.wake()
    }
    const ack = async (): Promise<void> => {
      this.#held.delete(held)
      this.#watcher.wake()
    }
    Object.assign(held, { due: Date.now() + this.ackWait, running: true })
    return {
      message: toMessage(held.entry),
      key: deliveryKey(held.entry),
      attempt,
      ack,
      retry: (delay) => schedule(delay, false),
      release: (delay = 0) => schedule(delay, false, attempt - 1),
      keepAlive: () => schedule(this.ackWait, true),
      deadLetter: (failure) => this.#bury(held.entry, failure).then(ack),
    }
  }

  async #bury(entry: Entry, failure: Failure): Promise<void> {
    const { name } = this.#options
    const args = [...letterArguments(entry, failure, this.#options), ...entry.fields]
    await this.#link.run(`store a dead letter of group ${name} on ${entry.key}`, (client) =>
      evaluate(client, DEAD_LETTER, [groupKeys(name, entry.key).dead], args),
    )
  }
}
