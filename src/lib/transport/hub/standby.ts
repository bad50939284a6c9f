import { once } from 'node:events'
import { connect } from 'node:net'
import { sleep } from '../../async/timing.js'
import { messageOf, systemCode } from '../../errors.js'
import { hostOf, parseAddress } from '../address.js'
import type { TransportOptions } from '../transport.js'
import { type Hub, startHub } from './server/start.js'

/** A hub that another process had just started may be gone again before this one connects. */
const FIRST_ATTEMPTS = 5
const PROBE_PAUSE = 200

export interface StandbyListener {
  started(url: string): void
  warn(message: string): void
}

/**
 * Hosts the hub at a connection's address whenever nobody else does. The port is the lock: of several
 * processes that try at once, one binds it and the others connect to that one.
 */
export class HubStandby {
  readonly #url: URL
  readonly #token: string | undefined
  readonly #listener: StandbyListener
  #hub: Hub | undefined
  #outage: AbortController | undefined
  #takeover: Promise<void> | undefined

  /** A hub started here asks for the connection's own token, if it has one. */
  constructor({ url, token }: TransportOptions, listener: StandbyListener) {
    this.#url = parseAddress(url).servers[0]
    this.#token = token || undefined
    this.#listener = listener
  }

  /** Runs `open`, and starts the hub for it when nothing listens. */
  async connect<T>(open: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await open()
      } catch (error) {
        if (systemCode(error) !== 'ECONNREFUSED' || attempt === FIRST_ATTEMPTS) throw error
        await this.#host()
      }
    }
  }

  /** Give it the connection's notices. While the connection is down, it takes over from a hub that has gone. */
  readonly hear = ({ type }: { type: string }): void => {
    if (type !== 'disconnected' && type !== 'reconnected') return
    this.#outage?.abort()
    if (type === 'reconnected') return
    this.#outage = new AbortController()
    this.#takeover = this.#takeOver(this.#outage.signal)
  }

  /** Call it after closing the connection. */
  async close(): Promise<void> {
    this.#outage?.abort()
    await this.#takeover
    await this.#hub?.close()
  }

  async #takeOver(signal: AbortSignal): Promise<void> {
    try {
      while (!this.#hub && !signal.aborted) {
        if (await this.#isVacant(signal)) await this.#host()
        await sleep(PROBE_PAUSE, signal)
      }
    } catch (error) {
      this.#listener.warn(messageOf(error))
    }
  }

  /** Binding is no test: some systems let a loopback server hide one that is bound to every address. */
  async #isVacant(signal: AbortSignal): Promise<boolean> {
    const probe = connect(Number(this.#url.port), hostOf(this.#url))
    try {
      await once(probe, 'connect', { signal })
      return false
    } catch (error) {
      return systemCode(error) === 'ECONNREFUSED'
    } finally {
      probe.destroy()
    }
  }

  async #host(): Promise<void> {
    const { port, pathname: path } = this.#url
    const { started, warn } = this.#listener
    try {
      this.#hub = await startHub({
        host: hostOf(this.#url),
        port: Number(port),
        path,
        token: this.#token,
        warn,
      })
      started(this.#hub.url)
    } catch (error) {
      if (systemCode(error) !== 'EADDRINUSE') throw error
    }
  }
}
