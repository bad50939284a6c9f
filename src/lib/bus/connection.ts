import { setMaxListeners } from 'node:events'
import type { Connector } from '../config/connector.js'
import { type Config, declaresTopology } from '../config/load.js'
import { hasCode } from '../errors.js'
import type { OpenedMessage, ReceivedMessage } from '../message/message.js'
import { need } from '../transport/capabilities.js'
import { openTransport } from '../transport/open.js'
import type { Store } from '../transport/store.js'
import type { Transport } from '../transport/transport.js'
import type { Notice, NoticeListener } from './notice.js'
import { MessagePath } from './path.js'

export type { Notice, NoticeListener }

/** A transport with its message path: what every operation in the library takes. */
export class Connection {
  readonly connector: Connector
  /** The config file that was loaded with the connector, if there is one. */
  readonly config: Config | undefined
  readonly transport: Transport
  readonly path: MessagePath
  readonly #listeners: Set<NoticeListener>
  #closing = new AbortController()
  #store: Promise<Store> | undefined

  static async open(connector: Connector, listener?: NoticeListener, config?: Config): Promise<Connection> {
    const listeners = new Set(listener && [listener])
    const path = await MessagePath.create(connector)
    const transport = await openTransport(connector, (notice) => tell(listeners, notice))
    return new Connection(connector, config, transport, path, listeners)
  }

  private constructor(
    connector: Connector,
    config: Config | undefined,
    transport: Transport,
    path: MessagePath,
    listeners: Set<NoticeListener>,
  ) {
    this.connector = connector
    this.config = config
    this.transport = transport
    this.path = path
    this.#listeners = listeners
    setMaxListeners(0, this.closing)
  }

  /** Aborts when `close` is called. */
  get closing(): AbortSignal {
    return this.#closing.signal
  }

  /** Whether a correlation id and trace context have a place in its messages. */
  get carriesContext(): boolean {
    return this.transport.capabilities.headers || this.path.dialect.carriesContext === true
  }

  /** The broker's stored mode, with what the config declares in place. Fails with `unsupported` when it has none. */
  async store(): Promise<Store> {
    this.#store ??= this.#openStore()
    return this.#store.catch((error: unknown) => {
      this.#store = undefined
      throw error
    })
  }

  /** The same link as one tenant sees it. Closing either closes both. */
  under(tenant: string): Connection {
    const { connector, config, transport, path } = this
    const view = new Connection(
      { ...connector, tenant },
      config,
      transport,
      path.under(tenant),
      this.#listeners,
    )
    view.#closing = this.#closing
    view.store = () => this.store()
    return view
  }

  /** Returns the way to stop watching. */
  watch(listener: NoticeListener): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  notify(notice: Notice): void {
    tell(this.#listeners, notice)
  }

  warn(message: string): void {
    this.notify({ type: 'warning', message })
  }

  /** The messages that `open` accepts. Each of the others is reported as dropped. */
  openAll(
    wires: readonly ReceivedMessage[],
    open: (wire: ReceivedMessage) => OpenedMessage = (wire) => this.path.inbound(wire),
  ): OpenedMessage[] {
    const opened: OpenedMessage[] = []
    for (const wire of wires) {
      try {
        opened.push(open(wire))
      } catch (error) {
        if (!hasCode(error, 'invalid_message')) throw error
        this.notify({ type: 'dropped', topic: wire.topic, reason: error.message })
      }
    }
    return opened
  }

  async close(): Promise<void> {
    this.#closing.abort()
    await this.transport.close()
  }

  async #openStore(): Promise<Store> {
    const open = need(this.transport, 'store')
    const autoCreate = this.connector.autoCreate ?? true
    if (declaresTopology(this.config)) {
      const { prepareDeclared } = await import('../provision/first-use.js')
      await prepareDeclared(this, this.config.value, autoCreate)
    }
    return open({ autoCreate })
  }
}

function tell(listeners: Set<NoticeListener>, notice: Notice): void {
  for (const listener of listeners) listener(notice)
}
