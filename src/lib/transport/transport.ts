import type { HiveError } from '../errors.js'
import type { ReceivedMessage, WireMessage } from '../message/message.js'
import type { TopicPattern } from '../message/topic.js'
import type { Capabilities } from './capabilities.js'

/** Moves bytes and headers. `test/transport/conformance/` holds every transport to this contract. */
export interface Transport {
  /** The broker as messages name it, with no credentials: `NATS at nats://127.0.0.1:4222`. */
  readonly label: string
  readonly capabilities: Capabilities
  /** True when subscribers do not hear the messages that are stored. */
  readonly storesApart?: boolean

  /**
   * Sends the messages in order, after those of earlier calls, and resolves once the broker has taken
   * all that it did not refuse. Rejects with `disconnected` when their fate is unknown.
   */
  publish(messages: readonly WireMessage[]): Promise<Refusal[]>

  /**
   * Resolves once the broker has confirmed. Only matching topics reach `receiver`, the connection's own
   * messages included. Subscribers that name the same group share the messages. Survives reconnects.
   */
  subscribe(pattern: TopicPattern, receiver: Receiver, group?: string): Promise<Subscription>

  /**
   * A new private topic to use as `replyTo`. When nobody subscribes to the topic of such a request,
   * `no_responder` comes back as its refusal or as the failure of the inbox's receiver.
   */
  inbox(): string

  /** True for what a leading wildcard picks up of the broker's own workings, such as its API and its deliveries. */
  isPlumbing?(message: ReceivedMessage): boolean

  /** Ends within a second whatever the broker does, and leaves no socket or timer. Safe to repeat. */
  close(): Promise<void>
}

export interface Refusal {
  /** The message's position in the call. */
  index: number
  error: HiveError
}

/** Neither method may throw. */
export interface Receiver {
  message(message: ReceivedMessage): void
  /** No more messages will come: permission was withdrawn, or reconnecting was given up. */
  fail(error: HiveError): void
}

export interface Subscription {
  /** For brokers that slow a publisher to its readers' pace: asks for no more messages, or for more again. */
  hold?(isHeld: boolean): void
  /** The receiver hears nothing after this call. Never rejects, and is safe to repeat. */
  close(): Promise<void>
}

/** A change that the user should hear of. `reconnected` comes once subscriptions are confirmed again. */
export type TransportNotice =
  | { type: 'disconnected'; reason: string }
  | { type: 'reconnected' }
  /** The connection will not come back. Calls and receivers fail too, so this needs no telling. */
  | { type: 'gave_up'; error: HiveError }
  | { type: 'warning'; message: string }

/** How to reach a broker. Durations are milliseconds. */
export interface TransportOptions {
  /** `nats://`, `tls://`, `redis://`, `rediss://`, `ws://`, `wss://` or `memory://`; a comma list for a NATS cluster. */
  url: string
  user?: string | undefined
  password?: string | undefined
  token?: string | undefined
  /** Path of a NATS credentials file. */
  creds?: string | undefined
  /** Path of a NATS nkey seed file. */
  nkey?: string | undefined
  /** Path of the PEM authority to trust. */
  tlsCa?: string | undefined
  /** Paths of the PEM certificate and key for mutual TLS. */
  tlsCert?: string | undefined
  tlsKey?: string | undefined
  /** Starts TLS before a NATS server's greeting. */
  tlsFirst?: boolean | undefined
  inboxPrefix?: string | undefined
  jsDomain?: string | undefined
  /** The name under which the broker lists this connection. */
  name?: string | undefined
  connectTimeout?: number | undefined
  /** How long NATS or Redis may take to answer a call. Default: 10s for JetStream, and otherwise while the link lives. */
  callTimeout?: number | undefined
  reconnectWait?: number | undefined
  /** Attempts after each lost connection: 0 for none, -1 for no limit. */
  maxReconnects?: number | undefined
  /** How often an idle link is probed. Two unanswered probes count as a lost connection. */
  pingInterval?: number | undefined
  /** For a hub that may move: asked for its `url` before each attempt to reconnect. Undefined keeps the last. */
  relocate?: ((signal: AbortSignal) => Promise<string | undefined>) | undefined
}

/** What a transport is opened with: the options checked, with defaults and the URL's credentials filled in. */
export interface TransportSettings extends TransportOptions {
  /** The addresses, without credentials. Only NATS takes more than one. */
  servers: [URL, ...URL[]]
  /** `servers` as text, safe to print. */
  address: string
  /** The contents of the TLS files, when the address or a TLS option asks for TLS. */
  tls: TlsFiles | undefined
  name: string
  connectTimeout: number
  reconnectWait: number
  maxReconnects: number
  pingInterval: number
  notify(notice: TransportNotice): void
}

export interface TlsFiles {
  ca?: string
  cert?: string
  key?: string
}

/** Makes one attempt, bounded by `connectTimeout`. Fails with `unreachable`, `tls` or `auth`. */
export type OpenTransport = (settings: TransportSettings) => Promise<Transport>
