import type { Connection } from '../bus/connection.js'
import { storedMode } from '../bus/mode.js'
import type { Operation } from '../dialect/dialect.js'
import { hasCode } from '../errors.js'
import { applySchemas, schemaSettings } from '../schema/apply.js'
import type { SchemaOptions } from '../schema/types.js'
import { parseAddress } from '../transport/address.js'
import { connectionClosed } from '../transport/failures.js'
import { Codec, topicOf } from './codec.js'
import { currentContext } from './context.js'
import type { EventDeclaration, Target } from './declarations.js'

/** What lies behind a `Bus`: its connection, and all that must finish before that closes. */
export class Session {
  readonly connection: Connection
  readonly schemas: SchemaOptions
  /** The kind of broker, as spans name it. */
  readonly system: string
  readonly #codecs = new WeakMap<EventDeclaration, Promise<Codec>>()
  readonly #untyped: Promise<Codec>
  readonly #stored = new Map<string, Promise<boolean>>()
  readonly #drains = new Set<() => Promise<unknown>>()
  readonly #sending = new Set<Promise<unknown>>()
  #lastTurn: Promise<unknown> = Promise.resolve()
  #closed: Promise<void> | undefined

  /** `schemas` go before the config's settings. */
  static async open(connection: Connection, schemas: SchemaOptions | undefined): Promise<Session> {
    // A declaration may bring the schema that the path lacks, so the codec is what enforces strict mode.
    await applySchemas(connection, { ...schemas, strict: false })
    return new Session(connection, schemaSettings(connection.config, schemas))
  }

  constructor(connection: Connection, schemas: SchemaOptions) {
    this.connection = connection
    this.schemas = schemas
    this.system = parseAddress(connection.connector.url).kind
    this.#untyped = Codec.create(undefined, this)
  }

  /** The connection for a call made now: under the context's tenant, unless the bus has its own. */
  current(): Connection {
    const { connection } = this
    if (connection.closing.aborted) throw connectionClosed(connection.transport.label)
    const { tenant } = currentContext()
    return tenant === undefined || connection.connector.tenant ? connection : connection.under(tenant)
  }

  codec(target: Target): Promise<Codec> {
    if (typeof target === 'string') return this.#untyped
    const codec = this.#codecs.get(target) ?? Codec.create(target, this)
    this.#codecs.set(target, codec)
    return codec
  }

  /** Whether messages of `target` are stored, when the call does not say. */
  async isStored(connection: Connection, target: Target, operation: Operation): Promise<boolean> {
    const mode = storedMode(connection, operation, typeof target === 'string' ? undefined : target.persistent)
    if (mode !== undefined || typeof target === 'string') return mode ?? false
    const topic = connection.path.pattern(topicOf(target)).text
    const stored = this.#stored.get(topic) ?? hasPlaceFor(connection, topic)
    this.#stored.set(topic, stored)
    return stored.catch((error: unknown) => {
      this.#stored.delete(topic)
      throw error
    })
  }

  /** Call it when streams have changed. */
  forgetStreams(): void {
    this.#stored.clear()
  }

  /** `close` awaits `drain` while the connection still works. Returns the way to withdraw it. */
  beforeClose(drain: () => Promise<unknown>): () => void {
    this.#drains.add(drain)
    return () => this.#drains.delete(drain)
  }

  /** Settles as `ready` does, after those of earlier calls, so that a slow schema cannot reorder messages. */
  inTurn<T>(ready: Promise<T>): Promise<T> {
    const turn = Promise.allSettled([this.#lastTurn, ready]).then(() => {})
    this.#lastTurn = turn
    return turn.then(() => ready)
  }

  /** Keeps the connection open until a message is sent. */
  async whileSending<T>(sending: Promise<T>): Promise<T> {
    this.#sending.add(sending)
    try {
      return await sending
    } finally {
      this.#sending.delete(sending)
    }
  }

  close(): Promise<void> {
    this.#closed ??= this.#close()
    return this.#closed
  }

  async #close(): Promise<void> {
    await Promise.allSettled(Array.from(this.#drains, (drain) => drain()))
    await Promise.allSettled(this.#sending)
    await this.connection.close()
  }
}

async function hasPlaceFor(connection: Connection, topic: string): Promise<boolean> {
  try {
    return (await (await connection.store()).captures?.(topic)) ?? true
  } catch (error) {
    if (hasCode(error, 'unsupported')) return false
    throw error
  }
}
