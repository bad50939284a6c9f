import type { HiveError } from '../../errors.js'
import type { WireMessage } from '../../message/message.js'
import type { TopicPattern } from '../../message/topic.js'
import { type Capabilities, unsupported } from '../capabilities.js'
import { denied, noResponder } from '../failures.js'
import { newInbox } from '../inbox.js'
import type { Receiver, Refusal, Subscription, Transport } from '../transport.js'
import { Batch, commandHead } from './batch.js'
import { wrap } from './envelope.js'
import { escapeGlob } from './glob.js'
import type { RedisLink } from './link.js'
import { explainRefusal, isRefusal } from './replies.js'
import { Subscriber } from './subscriber.js'

/** Redis Pub/Sub. A topic is a channel. */
export class RedisTransport implements Transport {
  readonly label: string
  readonly capabilities: Capabilities
  readonly storesApart = true
  readonly #link: RedisLink
  readonly #subscriber: Subscriber

  constructor(link: RedisLink) {
    this.label = link.label
    this.#link = link
    this.#subscriber = new Subscriber(link)
    this.capabilities = {
      binary: true,
      headers: true,
      replies: true,
      groups: false,
      buckets: async () => (await import('./buckets/open.js')).openBuckets(link),
      store: async ({ autoCreate }) => (await import('./store/open.js')).openStore(link, autoCreate),
      keyspace: async () => (await import('./keyspace.js')).openKeyspace(link),
      admin: async () => new (await import('./admin/admin.js')).RedisAdmin(link),
    }
  }

  async publish(messages: readonly WireMessage[]): Promise<Refusal[]> {
    const batch = new Batch()
    let last: { topic: string; head: Buffer } | undefined
    for (const message of messages) {
      const { topic } = message
      if (last?.topic !== topic) last = { topic, head: commandHead('PUBLISH', topic) }
      batch.add(last.head, wrap(message))
    }
    const replies = await this.#link.run('publish', (client) => batch.send<number>(client))
    const refusals: Refusal[] = []
    replies.forEach((listeners, index) => {
      const { topic, replyTo } = messages[index] as WireMessage
      if (typeof listeners !== 'number') refusals.push({ index, error: this.#explain(topic, listeners) })
      else if (replyTo && listeners === 0) refusals.push({ index, error: noResponder(topic) })
    })
    return refusals
  }

  async subscribe(pattern: TopicPattern, receiver: Receiver, group?: string): Promise<Subscription> {
    if (group !== undefined) throw unsupported(this.label, 'groups')
    return this.#subscriber.subscribe(pattern, receiver)
  }

  inbox(): string {
    return newInbox(this.#link.settings.inboxPrefix)
  }

  async close(): Promise<void> {
    this.#link.close()
  }

  #explain(topic: string, refusal: Error): HiveError {
    return isRefusal(refusal, /^NOPERM/)
      ? denied('publish', topic, `The user needs +publish and &${escapeGlob(topic)}.`)
      : explainRefusal(this.label, `publish to ${topic}`, refusal)
  }
}
