import { setMaxListeners } from 'node:events'
import type { Redis } from 'ioredis'
import { sleep } from '../../async/timing.js'
import { HiveError, hasCode } from '../../errors.js'
import { answeredWithin, connectionClosed, connectionLost } from '../failures.js'
import type { TransportSettings } from '../transport.js'
import { dial } from './dial.js'
import { watchHeartbeat } from './heartbeat.js'
import { explainRefusal, isRefusal } from './replies.js'

/** One connection of a link, through reconnects. */
export interface Line {
  /** Sends at once, or fails with `disconnected`. `action` names the attempt in a refusal: "read orders". */
  run<T>(action: string, send: (client: Redis) => Promise<T>): Promise<T>
  close(): void
}

export interface LineOptions {
  /** Prepares each new socket, before the link counts as up. */
  prepare?(client: Redis): Promise<void>
  /** Reconnecting was given up. */
  fail?(error: HiveError): void
  /** The longest that a command may keep Redis from answering on this line. */
  blocksFor?: number
}

interface Slot extends LineOptions {
  client?: Redis | undefined
}

/**
 * The connections to one Redis. Subscriptions and blocking reads each need their own, but all drop and
 * come back together, so that the user hears of one outage and `reconnected` holds for every line.
 */
export class RedisLink {
  readonly settings: TransportSettings
  readonly label: string
  readonly #slots = new Set<Slot>()
  readonly #closing = new AbortController()
  readonly #main: Slot = {}
  #down: HiveError | undefined

  static async open(settings: TransportSettings): Promise<RedisLink> {
    const link = new RedisLink(settings)
    await link.#add(link.#main)
    return link
  }

  private constructor(settings: TransportSettings) {
    this.settings = settings
    this.label = `Redis at ${settings.address}`
    setMaxListeners(0, this.#closing.signal)
  }

  /** As `Line.run`, on the connection for commands that answer at once. */
  run<T>(action: string, send: (client: Redis) => Promise<T>): Promise<T> {
    return this.#run(this.#main, action, send)
  }

  /** Opens a further connection. */
  async line(options: LineOptions): Promise<Line> {
    this.checkUp()
    const slot: Slot = { ...options }
    await this.#add(slot).catch((error: unknown) => {
      throw this.#down ?? (hasCode(error, 'unreachable') ? connectionLost(this.label, error.message) : error)
    })
    return { run: (action, send) => this.#run(slot, action, send), close: () => this.#remove(slot) }
  }

  checkUp(): void {
    if (this.#down) throw this.#down
  }

  /** Resolves once the link is up, or `signal` aborts. Throws when it will not come back. */
  async recovered(signal: AbortSignal): Promise<void> {
    do await sleep(Math.min(this.settings.reconnectWait, 250), signal)
    while (this.#down && !this.#closing.signal.aborted && !signal.aborted)
    if (!signal.aborted) this.checkUp()
  }

  close(): void {
    this.#end(connectionClosed(this.label))
  }

  async #run<T>(slot: Slot, action: string, send: (client: Redis) => Promise<T>): Promise<T> {
    const { client, blocksFor = 0 } = slot
    const { callTimeout } = this.settings
    this.checkUp()
    if (!client) throw connectionClosed(this.label)
    try {
      return await answeredWithin(callTimeout && callTimeout + blocksFor, this.label, send(client))
    } catch (error) {
      if (isRefusal(error)) throw explainRefusal(this.label, action, error)
      if (error instanceof HiveError || client.stream.writable) throw error
      throw this.#down ?? connectionLost(this.label)
    }
  }

  async #add(slot: Slot): Promise<void> {
    this.#slots.add(slot)
    try {
      await this.#connect(slot)
    } catch (error) {
      this.#remove(slot)
      throw error
    }
  }

  async #connect(slot: Slot): Promise<void> {
    const client = await dial(this.settings, this.label, this.#closing.signal)
    if (slot.client || !this.#slots.has(slot)) return client.disconnect()
    slot.client = client
    const lose = (reason: string): void => {
      if (slot.client !== client) return
      hangUp(slot)
      this.#dropped(reason)
    }
    client.once('end', () => lose('the connection closed'))
    const interval = Math.max(this.settings.pingInterval, slot.blocksFor ?? 0)
    watchHeartbeat(client, interval, () => lose('it stopped answering pings'))
    await slot.prepare?.(client)
  }

  #remove(slot: Slot): void {
    this.#slots.delete(slot)
    hangUp(slot)
  }

  #dropped(reason: string): void {
    if (this.#down) return
    this.#down = connectionLost(this.label, reason)
    if (this.settings.maxReconnects !== 0) this.settings.notify({ type: 'disconnected', reason })
    void this.#reconnect(this.#down)
  }

  async #reconnect(loss: HiveError): Promise<void> {
    const { maxReconnects, reconnectWait } = this.settings
    const { signal } = this.#closing
    for (let attempt = 0; attempt !== maxReconnects; attempt++) {
      this.#slots.forEach(hangUp)
      await sleep(reconnectWait * (1 + Math.random() / 10), signal)
      if (signal.aborted) return
      try {
        for (const slot of this.#slots) await this.#connect(slot)
      } catch (error) {
        if (hasCode(error, 'auth')) return this.#giveUp(error)
        continue
      }
      if (signal.aborted || [...this.#slots].some((slot) => !slot.client)) continue
      this.#down = undefined
      return this.settings.notify({ type: 'reconnected' })
    }
    this.#giveUp(maxReconnects === 0 ? loss : connectionLost(this.label, 'gave up reconnecting'))
  }

  #giveUp(error: HiveError): void {
    const slots = [...this.#slots]
    this.#end(error)
    for (const slot of slots) slot.fail?.(error)
    this.settings.notify({ type: 'gave_up', error })
  }

  #end(error: HiveError): void {
    this.#down = error
    this.#closing.abort()
    for (const slot of this.#slots) this.#remove(slot)
  }
}

function hangUp(slot: Slot): void {
  slot.client?.disconnect()
  slot.client = undefined
}
