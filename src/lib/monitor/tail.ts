import type { ReceivedMessage } from '../message/message.js'
import { MOST_KEPT, weightOf } from './shown.js'

/** A filter has to open each message. It gets this many milliseconds in each period, so that counting keeps up. */
const SEARCH = { budget: 30, period: 100 }

type WireFilter = (wire: ReceivedMessage) => boolean

/** The latest messages as they travelled. A filter's matches are kept apart, so that a flood does not push them out. */
export class Tail {
  /** Messages that came too fast for the filter to look at. */
  unsearched = 0
  readonly #all = new Latest()
  #search: { accepts: WireFilter; found: Latest } | undefined
  #periodEnd = 0
  #spent = 0

  /** Oldest first. */
  get messages(): ReceivedMessage[] {
    return (this.#search?.found ?? this.#all).toArray()
  }

  add(batch: readonly ReceivedMessage[]): void {
    // A payload is often a view of a whole network read, which would stay in memory with it.
    const copies = batch.map((wire) => ({ ...wire, payload: Buffer.from(wire.payload) }))
    for (const wire of copies) this.#all.add(wire)
    if (!this.#search) return
    const started = performance.now()
    if (started >= this.#periodEnd) [this.#periodEnd, this.#spent] = [started + SEARCH.period, 0]
    const deadline = started + SEARCH.budget - this.#spent
    for (const wire of copies) {
      if (performance.now() >= deadline) this.unsearched++
      else if (this.#search.accepts(wire)) this.#search.found.add(wire)
    }
    this.#spent += performance.now() - started
  }

  /** Searches what is kept, and from now on what comes. */
  filter(accepts: WireFilter | undefined): void {
    this.unsearched = 0
    this.#search = accepts && { accepts, found: new Latest() }
    if (accepts) for (const wire of this.#all.toArray().filter(accepts)) this.#search?.found.add(wire)
  }
}

/** A ring, bounded by count and by bytes. It always holds the newest message. */
class Latest {
  readonly #slots = new Array<ReceivedMessage | undefined>(MOST_KEPT.messages).fill(undefined)
  #first = 0
  #next = 0
  #bytes = 0

  add(wire: ReceivedMessage): void {
    const { length } = this.#slots
    this.#bytes += weightOf(wire)
    while (
      this.#first < this.#next &&
      (this.#next - this.#first === length || this.#bytes > MOST_KEPT.bytes)
    ) {
      const slot = this.#first++ % length
      this.#bytes -= weightOf(this.#slots[slot] as ReceivedMessage)
      this.#slots[slot] = undefined
    }
    this.#slots[this.#next++ % length] = wire
  }

  toArray(): ReceivedMessage[] {
    const start = this.#first % this.#slots.length
    return [...this.#slots.slice(start), ...this.#slots.slice(0, start)].filter((wire) => wire !== undefined)
  }
}
