import { sleep } from '../../../async/timing.js'
import { HiveError, hasCode } from '../../../errors.js'
import type { WireMessage } from '../../../message/message.js'
import type { TopicPattern } from '../../../message/topic.js'
import { parseAddress } from '../../address.js'
import type { Capabilities } from '../../capabilities.js'
import { connectionLost } from '../../failures.js'
import { newInbox } from '../../inbox.js'
import type { Receiver, Refusal, Subscription, Transport, TransportSettings } from '../../transport.js'
import { dial } from './dial.js'
import type { ClientRoute, Session } from './session.js'

/** Keeps a session with the hub, and carries the subscriptions over to the next when it is lost. */
export class HubTransport implements Transport {
  readonly #routes = new Set<ClientRoute>()
  readonly #held = new Set<ClientRoute>()
  readonly #closing = new AbortController()
  #settings: TransportSettings
  #session: Session

  constructor(session: Session, settings: TransportSettings) {
    this.#settings = settings
    this.#session = session
    void this.#stayConnected()
  }

  get label(): string {
    return this.#session.link.label
  }

  /** Those of the present hub: a reconnect may reach another kind. */
  get capabilities(): Capabilities {
    return this.#session.capabilities
  }

  async publish(messages: readonly WireMessage[]): Promise<Refusal[]> {
    this.#session.link.checkUp()
    return this.#session.publish(messages)
  }

  async subscribe(pattern: TopicPattern, receiver: Receiver, group?: string): Promise<Subscription> {
    this.#session.link.checkUp()
    const route = { pattern, receiver, group }
    try {
      await this.#session.subscribe(route)
    } catch (error) {
      this.#remove(route)
      throw error
    }
    this.#routes.add(route)
    this.#pace()
    return {
      hold: (isHeld) => {
        this.#held[isHeld ? 'add' : 'delete'](route)
        this.#pace()
      },
      close: async () => this.#remove(route),
    }
  }

  inbox(): string {
    return newInbox(this.#settings.inboxPrefix)
  }

  async close(): Promise<void> {
    this.#closing.abort()
    this.#routes.clear()
    await this.#session.link.close()
  }

  async #stayConnected(): Promise<void> {
    const { maxReconnects, notify } = this.#settings
    try {
      while (true) {
        const reason = await this.#session.link.ended
        if (this.#closing.signal.aborted) return
        if (maxReconnects === 0) throw connectionLost(this.label, reason)
        notify({ type: 'disconnected', reason })
        await this.#reconnect()
        if (!this.#closing.signal.aborted) notify({ type: 'reconnected' })
      }
    } catch (error) {
      if (!(error instanceof HiveError)) throw error
      for (const route of this.#routes) this.#fail(route, error)
      notify({ type: 'gave_up', error })
    }
  }

  /** Returns once every subscription is confirmed again, or the transport is closed. */
  async #reconnect(): Promise<void> {
    const { maxReconnects, reconnectWait } = this.#settings
    const { signal } = this.#closing
    let cause = ''
    for (let attempt = 0; attempt !== maxReconnects; attempt++) {
      await sleep(reconnectWait * (1 + Math.random() / 10), signal)
      if (signal.aborted) return
      try {
        await this.#relocate(signal)
        if (signal.aborted) return
        this.#session = await dial(this.#settings, signal)
        if (signal.aborted) return await this.#session.link.close()
        await Promise.all([...this.#routes].map((route) => this.#restore(route)))
        return
      } catch (error) {
        if (!hasCode(error, 'unreachable', 'tls', 'disconnected')) throw error
        cause = ` (${error.message})`
      }
    }
    throw connectionLost(this.label, `gave up reconnecting${cause}`)
  }

  async #relocate(signal: AbortSignal): Promise<void> {
    const url = await this.#settings.relocate?.(signal)
    if (!url) return
    const { servers, text: address } = parseAddress(url)
    if (address === this.#settings.address) return
    this.#settings = { ...this.#settings, url, servers, address }
    this.#settings.notify({ type: 'warning', message: `The hub has moved to ${address}` })
  }

  async #restore(route: ClientRoute): Promise<void> {
    try {
      await this.#session.subscribe(route)
    } catch (error) {
      if (!hasCode(error, 'unsupported', 'refused')) throw error
      this.#fail(route, error)
    }
  }

  #fail(route: ClientRoute, error: HiveError): void {
    if (!this.#routes.has(route)) return
    this.#remove(route)
    route.receiver.fail(error)
  }

  #remove(route: ClientRoute): void {
    this.#routes.delete(route)
    this.#held.delete(route)
    this.#session.unsubscribe(route)
    this.#pace()
  }

  /** Subscriptions share a socket, so it rests only when all of them ask. */
  #pace(): void {
    this.#session.link.hold(this.#held.size > 0 && this.#held.size === this.#routes.size)
  }
}
