/** Settings for particular dialects. Each reads its own. */
export interface DialectOptions {
  /** Fields for the envelope of every message that does not set them itself. */
  meta?: Readonly<Record<string, unknown>> | undefined
  /** autobus: the part of a channel's name before the class. Default: none. */
  namespace?: string | undefined
  /** lightbus: each event has a stream of its own. Default: each API has one. */
  streamPerEvent?: boolean | undefined
  /** eventhive: the key that holds its metadata. Default `__eventhive__`. */
  metadataKey?: string | undefined
  /** eventhive: send no metadata. */
  removeMetadata?: boolean | undefined
  /** eventhive: what stands between network, receiver and event. Default `/`. */
  channelSeparator?: string | undefined
}
