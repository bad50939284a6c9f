import { Wakeup } from '../../async/wakeup.js'
import { collectHeaders, firstHeader, headerPairs, ID_HEADER } from '../../message/headers.js'
import type { WireMessage } from '../../message/message.js'
import type { Position, Receipt, StoredMessage } from '../store.js'
import { DUPLICATE_WINDOW } from '../store.js'

const STREAM = 'memory'

export interface LogEntry {
  message: StoredMessage
  notBefore: number
}

/** The one stream of a memory broker, which holds every topic. An entry's sequence is its index plus one. */
export class MemoryLog {
  readonly entries: LogEntry[] = []
  /** Woken by whatever a reader or a group may be waiting for. */
  readonly changed = new Wakeup()
  readonly #byId = new Map<string, StoredMessage>()

  append(wire: WireMessage, notBefore = 0): Receipt {
    const time = Date.now()
    const id = firstHeader(wire.headers, ID_HEADER)
    const twin = id === undefined ? undefined : this.#byId.get(id)
    if (twin && time - twin.time < DUPLICATE_WINDOW) return { stream: STREAM, seq: twin.seq, duplicate: true }

    const message = { ...copyOf(wire), time, seq: String(this.entries.length + 1) }
    this.entries.push({ message, notBefore })
    if (id !== undefined) this.#byId.set(id, message)
    this.changed.wake()
    return { stream: STREAM, seq: message.seq, duplicate: false }
  }

  /** The index of the first entry at or after the position. */
  indexOf(from: Position | 'new' | undefined): number {
    if (from === undefined) return 0
    if (from === 'new') return this.entries.length
    if ('seq' in from) return Math.max(Number(from.seq) - 1, 0)
    const index = this.entries.findIndex(({ message }) => message.time >= from.time)
    return index === -1 ? this.entries.length : index
  }
}

/** Each receiver gets a message of its own, as it would over a network. */
export function copyOf<Message extends WireMessage>(message: Message): Message {
  const { payload, headers } = message
  return {
    ...message,
    payload: Buffer.from(payload),
    headers: headers && collectHeaders(headerPairs(headers)),
  }
}
