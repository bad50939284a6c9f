import type { Sealer, Secrets } from '../crypto/sealer.js'
import type { OpenedMessage, PlainMessage, ReceivedMessage, WireMessage } from '../message/message.js'
import type { TopicPattern } from '../message/topic.js'
import type { SchemaRecord } from '../schema/record.js'
import type { Failure } from '../transport/store.js'
import type { StreamSpec } from '../transport/topology.js'
import type { Transport } from '../transport/transport.js'
import type { DialectOptions } from './options.js'

export type Operation = 'publish' | 'listen' | 'request' | 'work'

type Meta = NonNullable<PlainMessage['meta']>

/** How a family of programs names topics and wraps payloads. It sees neither seals nor tenants. */
export interface Dialect {
  /** What stands between the tokens of a topic. */
  readonly separator: string
  /** Throws `invalid_message` when the dialect cannot carry the message. An id that leaves the headers goes in `id`. */
  wrap(message: PlainMessage): WireMessage
  /** Throws `invalid_message` when the message is not in this dialect. An envelope's id becomes the id header. */
  unwrap(message: WireMessage): PlainMessage
  /** Throws `unsupported` when the dialect's programs could not open a sealed message. */
  sealer(secrets: Secrets): Promise<Sealer>

  /** Whether its programs store messages or send them live. `bus/mode.ts` applies it. */
  readonly persistent?: Partial<Record<Operation, boolean>>
  /** For topics that are not the broker's own. */
  readonly routing?: Routing
  /** The stream that its programs make for a wire topic, on brokers that name streams. */
  streamFor?(topic: string): Pick<StreamSpec, 'name' | 'settings'>

  /** Whether a sender can set this field of `meta`. `wrap` passes over those of other dialects. */
  takesMeta?(name: string): boolean
  /** True when `wrap` moves `CONTEXT_HEADERS` into its envelope and `unwrap` restores them. */
  readonly carriesContext?: boolean
  /** A key that the dialect keeps inside the data. Schemas do not see it. */
  readonly ownKey?: string | undefined
  readonly work?: WorkRules

  /** True when its programs know no requests. */
  readonly eventsOnly?: boolean
  /** The header that names where a request's answer goes, in place of the broker's reply address. */
  readonly replyHeader?: string
  /** Its own way to request and reply. */
  calls?(transport: Transport): Promise<Calls>

  /** The schemas that its programs share now. */
  readSchemas?(transport: Transport): Promise<SchemaRecord[]>
  /** For a dialect with no envelope: loads a way to name the dialect that a message seems to be in. */
  recogniser?(): Promise<(message: WireMessage) => string | undefined>
}

export interface Routing {
  /** The wire topics that hold all of a pattern's messages, and perhaps others. */
  toWire(pattern: TopicPattern): TopicPattern
  /** The topics that a wire topic holds, with a wildcard where they are several. */
  fromWire(topic: string): string
  /** Looks at a message that may be sealed. Null for what is no event of this bus, undefined for a broken one. */
  topicOf(message: WireMessage): string | null | undefined
}

/** For envelopes that speak of attempts, delays or dead letters. The stored message is never rewritten. */
export interface WorkRules {
  termsOf(message: OpenedMessage): Terms
  /** The `meta` that a handler sees. */
  duringAttempt?(message: OpenedMessage, progress: { attempt: number; attempts: number }): Meta
  /** The `meta` that a dead letter shows. */
  asDeadLetter?(message: OpenedMessage, failure: Failure): Meta
}

/** What a message asks of a worker. */
export interface Terms {
  /** Epoch milliseconds. Waiting uses up no attempt. */
  notBefore?: number | undefined
  /** Replaces the worker's default, and can only lower a limit that it was given. */
  attempts?: number | undefined
}

/** Its messages are bare, as in the raw dialect: it adds and removes the envelope itself. */
export interface Calls {
  /** The reply, or undefined once `signal` aborts. Nobody runs the call after `timeout`. */
  call(request: WireMessage, timeout: number, signal: AbortSignal): Promise<ReceivedMessage | undefined>
  /** Requests, each taken only when asked for, until `signal` aborts. `drop` hears why one could not be. */
  take(
    pattern: TopicPattern,
    signal: AbortSignal,
    drop: (reason: string) => void,
  ): AsyncIterable<ReceivedMessage>
  /** The reply's topic is the request's `replyTo`. */
  answer(reply: WireMessage): Promise<void>
}

export type CreateDialect = (options: DialectOptions) => Dialect
