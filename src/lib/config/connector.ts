import type { DialectOptions } from '../dialect/options.js'
import type { TransportOptions } from '../transport/transport.js'

/** A transport address with its credentials, dialect and secrets: all that a connection needs. */
export interface Connector extends TransportOptions {
  dialect?: string | undefined
  dialectOptions?: DialectOptions | undefined
  /** The first seals, and any of them opens. */
  secrets?: readonly string[] | undefined
  /** Prefixes every topic. */
  tenant?: string | undefined
  /** Whether streams, groups and buckets may be created on first use. Default true. */
  autoCreate?: boolean | undefined
}

/** What the user said, by flags or to `connect()`. The environment, a config file and a context fill the rest. */
export interface ConnectorChoice extends Partial<Omit<Connector, 'relocate'>> {
  /** Path of the config file. */
  config?: string | undefined
  /** Name of a connector in the config file. */
  connector?: string | undefined
  /** Values for the config file's template. */
  vars?: Readonly<Record<string, string>> | undefined
  /** Name of a `nats` CLI context. */
  context?: string | undefined
  /** Paths of files that hold secrets. */
  secretFiles?: readonly string[] | undefined
}

/** eventhive-cli's values for `{network}` and `{receiver}`. */
export const DEFAULT_NETWORK = 'eventhive'
export const DEFAULT_RECEIVER = 'cli'
