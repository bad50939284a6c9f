import { setImmediate } from 'node:timers/promises'
import { type NatsConnection, PermissionViolationError, type Status } from '@nats-io/transport-node'
import type { HiveError } from '../../errors.js'
import { answeredWithin, connectionClosed, connectionLost, denied, loginRefused } from '../failures.js'
import { DEFAULT_INBOX_PREFIX } from '../inbox.js'
import type { TransportSettings } from '../transport.js'
import { isLoginFailure } from './dial.js'

/** What the server says out of band, which the client ties to no call. */
export interface LinkWatcher {
  denied?(violation: PermissionViolationError): void
  /** The connection dropped. `final` when it will not come back. */
  lost?(error: HiveError, final: boolean): void
}

/** A NATS connection whose calls fail when it drops, where the client's own would wait or time out. */
export class NatsLink {
  readonly client: NatsConnection
  readonly settings: TransportSettings
  readonly label: string
  readonly #watchers = new Set<LinkWatcher>()
  #down: HiveError | undefined
  #closing = false

  constructor(client: NatsConnection, settings: TransportSettings, label: string) {
    this.client = client
    this.settings = settings
    this.label = label
    void this.#follow()
  }

  /** Returns the way to stop watching. */
  watch(watcher: LinkWatcher): () => void {
    this.#watchers.add(watcher)
    return () => this.#watchers.delete(watcher)
  }

  /** Throws while there is no connection. The client would buffer the call, then discard it. */
  checkUp(): void {
    if (this.#down) throw this.#down
  }

  /** Resolves once the server has handled all that was sent, and watchers have heard what it denied. */
  confirm(timeout = this.settings.callTimeout): Promise<void> {
    return answeredWithin(timeout, this.label, this.#roundTrip())
  }

  explain({ operation, subject }: PermissionViolationError): HiveError {
    if (operation === 'publish') return denied('publish', subject)
    const isInbox = subject.startsWith(`${this.settings.inboxPrefix ?? DEFAULT_INBOX_PREFIX}.`)
    const hint =
      'Replies arrive on an inbox: give the prefix that this user may read with --inbox-prefix. A role has _INBOX_ and its name.'
    return denied('subscribe', subject, isInbox ? hint : undefined)
  }

  async close(): Promise<void> {
    this.#closing = true
    this.#lose(connectionClosed(this.label), false)
    await this.client.close()
  }

  async #roundTrip(): Promise<void> {
    this.checkUp()
    let unwatch = (): void => {}
    await new Promise<void>((resolve, reject) => {
      unwatch = this.watch({ lost: reject })
      this.client.flush().then(resolve, () => reject(connectionLost(this.label)))
    }).finally(() => unwatch())
    // A denial precedes the PONG on the wire, but takes more microtasks to arrive.
    await setImmediate()
  }

  async #follow(): Promise<void> {
    for await (const status of this.client.status()) this.#handle(status)
    const cause = await this.client.closed()
    if (this.#closing) return
    const gaveUp = this.settings.maxReconnects === 0 ? undefined : 'gave up reconnecting'
    this.#lose(
      isLoginFailure(cause) ? loginRefused(this.label, cause.message) : connectionLost(this.label, gaveUp),
      true,
    )
  }

  #handle(status: Status): void {
    if (this.#closing) return
    if (status.type === 'staleConnection') this.#dropped('it stopped answering pings')
    else if (status.type === 'disconnect') this.#dropped('the connection closed')
    else if (status.type === 'reconnect') this.#restored()
    else if (status.type === 'error') this.#reported(status.error)
  }

  #dropped(reason: string): void {
    if (this.#down) return
    this.#lose(connectionLost(this.label, reason), false)
    if (this.settings.maxReconnects !== 0) this.settings.notify({ type: 'disconnected', reason })
  }

  #restored(): void {
    // The client tells of one return again for each handshake that failed after the greeting.
    if (!this.#down) return
    this.#down = undefined
    // A failure here is another drop, which is reported as one.
    this.#roundTrip().then(
      () => this.settings.notify({ type: 'reconnected' }),
      () => {},
    )
  }

  #reported(error: Error): void {
    if (error instanceof PermissionViolationError) {
      for (const watcher of this.#watchers) watcher.denied?.(error)
    } else {
      this.settings.notify({ type: 'warning', message: `${this.label} reported: ${error.message}` })
    }
  }

  #lose(error: HiveError, final: boolean): void {
    this.#down = error
    for (const watcher of this.#watchers) watcher.lost?.(error, final)
    if (final) this.settings.notify({ type: 'gave_up', error })
  }
}
