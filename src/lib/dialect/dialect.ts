import type { Sealer, Secrets } from '../crypto/sealer.js'
import type { PlainMessage, WireMessage } from '../message/message.js'

/** How a family of programs names topics and wraps payloads. It sees neither seals nor tenants. */
export interface Dialect {
  /** What stands between the tokens of a topic. */
  readonly separator: string
  /** True when `wrap` moves `CONTEXT_HEADERS` into its envelope and `unwrap` restores them. */
  readonly carriesContext?: boolean
  /** A key that the dialect keeps inside the data. Schemas do not see it. */
  readonly ownKey?: string | undefined
  /** Throws `invalid_message` when the dialect cannot carry the message. */
  wrap(message: PlainMessage): WireMessage
  /** Throws `invalid_message` when the message is not in this dialect. */
  unwrap(message: WireMessage): PlainMessage
  /** Throws `unsupported` when the dialect's programs could not open a sealed message. */
  sealer(secrets: Secrets): Promise<Sealer>
}

/** Settings for particular dialects. Each reads its own. */
export interface DialectOptions {
  /** eventhive: the key that holds its metadata. Default `__eventhive__`. */
  metadataKey?: string | undefined
  /** eventhive: send no metadata. */
  removeMetadata?: boolean | undefined
  /** eventhive: what stands between network, receiver and event. Default `/`. */
  channelSeparator?: string | undefined
}

export type CreateDialect = (options: DialectOptions) => Dialect
