import { HiveError } from '../errors.js'
import type { PlainMessage, WireMessage } from '../message/message.js'
import type { AppendOptions, Receipt, Store } from '../transport/store.js'
import type { Refusal } from '../transport/transport.js'
import type { Sink } from './bulk.js'
import type { Connection } from './connection.js'
import { storable } from './publish.js'

export interface StoreOptions extends AppendOptions {
  /** Sets `notBefore` from the moment each message is sent. */
  delay?: number | undefined
}

export function liveSink({ path, transport }: Connection): Sink {
  return { encode: (message) => path.outbound(message), send: (messages) => transport.publish(messages) }
}

/** Stores messages, and keeps what the broker said of them. */
export class StoredSink implements Sink {
  duplicates = 0
  last: Receipt | undefined
  readonly #connection: Connection
  readonly #store: Store
  readonly #options: StoreOptions

  static async open(connection: Connection, options: StoreOptions): Promise<StoredSink> {
    return new StoredSink(connection, await connection.store(), options)
  }

  private constructor(connection: Connection, store: Store, options: StoreOptions) {
    this.#connection = connection
    this.#store = store
    this.#options = options
  }

  encode(message: PlainMessage): WireMessage {
    const { delay, notBefore = delay && Date.now() + delay } = this.#options
    return storable(this.#connection.path.outbound(notBefore ? { ...message, notBefore } : message))
  }

  async send(messages: readonly WireMessage[]): Promise<Refusal[]> {
    const outcomes = await this.#store.append(messages, appendOptions(this.#options))
    for (const outcome of outcomes) {
      if (outcome instanceof HiveError) continue
      this.last = outcome
      if (outcome.duplicate) this.duplicates++
    }
    return refusalsIn(outcomes)
  }
}

export function appendOptions({ delay, ...options }: StoreOptions): AppendOptions {
  return delay === undefined ? options : { ...options, notBefore: Date.now() + delay }
}

export function refusalsIn(outcomes: readonly (Receipt | HiveError)[]): Refusal[] {
  const refusals: Refusal[] = []
  outcomes.forEach((error, index) => {
    if (error instanceof HiveError) refusals.push({ index, error })
  })
  return refusals
}
