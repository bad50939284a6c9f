import type { WireMessage } from '../../message/message.js'
import type { TopicPattern } from '../../message/topic.js'
import type { Capabilities } from '../capabilities.js'
import { connectionClosed, noResponder } from '../failures.js'
import { newInbox } from '../inbox.js'
import type {
  OpenTransport,
  Receiver,
  Refusal,
  Subscription,
  Transport,
  TransportSettings,
} from '../transport.js'
import { MemoryBroker, type MemoryRoute } from './broker.js'
import { memoryBuckets } from './buckets.js'
import { copyOf } from './log.js'
import { MemoryStore } from './store.js'

export const open: OpenTransport = async (settings) => new MemoryTransport(settings)

class MemoryTransport implements Transport {
  readonly label: string
  readonly capabilities: Capabilities
  readonly storesApart = true
  readonly #settings: TransportSettings
  readonly #broker: MemoryBroker
  readonly #routes = new Set<MemoryRoute>()
  readonly #closing = new AbortController()

  constructor(settings: TransportSettings) {
    this.label = `the broker at ${settings.address}`
    this.#settings = settings
    this.#broker = MemoryBroker.join(settings.address)
    this.capabilities = {
      binary: true,
      headers: true,
      replies: true,
      groups: true,
      buckets: async () => memoryBuckets(this.#broker.buckets, this.#closing.signal),
      store: async () => new MemoryStore(this.#broker, this.#closing.signal),
    }
  }

  async publish(messages: readonly WireMessage[]): Promise<Refusal[]> {
    this.#closing.signal.throwIfAborted()
    return messages.flatMap(({ topic, payload, headers, replyTo }, index) => {
      const routes = this.#broker.router.match(topic)
      for (const { receiver } of routes)
        receiver.message(copyOf({ topic, payload, headers, replyTo, time: Date.now() }))
      return replyTo && routes.length === 0 ? [{ index, error: noResponder(topic) }] : []
    })
  }

  async subscribe(pattern: TopicPattern, receiver: Receiver, group?: string): Promise<Subscription> {
    this.#closing.signal.throwIfAborted()
    const route = { pattern, receiver, group }
    this.#routes.add(route)
    this.#broker.router.add(route)
    return { close: async () => this.#remove(route) }
  }

  inbox(): string {
    return newInbox(this.#settings.inboxPrefix)
  }

  async close(): Promise<void> {
    if (this.#closing.signal.aborted) return
    this.#closing.abort(connectionClosed(this.label))
    for (const route of this.#routes) this.#remove(route)
    this.#broker.leave()
  }

  #remove(route: MemoryRoute): void {
    this.#routes.delete(route)
    this.#broker.router.remove(route)
  }
}
