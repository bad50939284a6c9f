import { createInbox, type Msg, PermissionViolationError } from '@nats-io/transport-node'
import { HiveError } from '../../errors.js'
import type { ReceivedMessage, WireMessage } from '../../message/message.js'
import type { TopicPattern } from '../../message/topic.js'
import type { Capabilities } from '../capabilities.js'
import { connectionLost, denied, noResponder } from '../failures.js'
import type { Receiver, Refusal, Subscription, Transport } from '../transport.js'
import { NO_RESPONDERS, statusOf } from './headers.js'
import type { NatsLink } from './link.js'
import { Sender, subjectFor, toReceived } from './messages.js'

export class NatsTransport implements Transport {
  readonly label: string
  readonly capabilities: Capabilities
  readonly #link: NatsLink
  readonly #sender: Sender

  constructor(link: NatsLink) {
    this.label = link.label
    this.#link = link
    this.#sender = new Sender(link)
    this.capabilities = {
      binary: true,
      headers: true,
      replies: true,
      groups: true,
      buckets: async () => (await import('./buckets/open.js')).openBuckets(link),
      store: async (options) => (await import('./store/open.js')).openStore(link, options),
      admin: async () => new (await import('./admin/admin.js')).NatsAdmin(link),
    }
  }

  async publish(messages: readonly WireMessage[]): Promise<Refusal[]> {
    this.#link.checkUp()
    const errors = new Map<number, HiveError>()
    messages.forEach((message, index) => {
      try {
        this.#sender.send(message)
      } catch (error) {
        if (!(error instanceof HiveError)) throw connectionLost(this.label)
        errors.set(index, error)
      }
    })
    for (const subject of await this.#deniedSubjects()) {
      const error = denied('publish', subject)
      messages.forEach(({ topic }, index) => {
        if (topic === subject) errors.set(index, error)
      })
    }
    return [...errors].map(([index, error]) => ({ index, error })).sort((a, b) => a.index - b.index)
  }

  async subscribe(pattern: TopicPattern, receiver: Receiver, group?: string): Promise<Subscription> {
    const link = this.#link
    link.checkUp()
    const subject = subjectFor(pattern)
    let early: HiveError | undefined
    let fail = (error: HiveError): void => {
      early = error
    }
    const deliver = (message: Msg): void => {
      if (statusOf(message) === NO_RESPONDERS) receiver.fail(noResponder('the topic'))
      else if (subject === pattern.text || pattern.matches(message.subject))
        receiver.message(toReceived(message))
    }
    const subscription = link.client.subscribe(subject, {
      queue: group,
      callback: (error, message) => {
        if (!error) deliver(message)
        else if (error instanceof PermissionViolationError) fail(link.explain(error))
      },
    })
    const unwatch = link.watch({ lost: (error, final) => final && fail(error) })
    const close = async (): Promise<void> => {
      unwatch()
      subscription.unsubscribe()
    }
    try {
      await link.confirm()
      if (early) throw early
    } catch (error) {
      await close()
      throw error
    }
    fail = (error) => receiver.fail(error)
    return { close }
  }

  isPlumbing({ topic, replyTo }: ReceivedMessage): boolean {
    // A consumer's delivery bears the topic of the stored message, and would be taken for a second one.
    return topic.startsWith('$') || replyTo?.startsWith('$JS.ACK.') === true
  }

  inbox(): string {
    return createInbox(this.#link.settings.inboxPrefix)
  }

  close(): Promise<void> {
    return this.#link.close()
  }

  /** Waits for the server, which answers a denied publish only with an `-ERR` that names the subject. */
  async #deniedSubjects(): Promise<Set<string>> {
    const subjects = new Set<string>()
    const unwatch = this.#link.watch({
      denied: ({ operation, subject }) => operation === 'publish' && subjects.add(subject),
    })
    await this.#link.confirm().finally(unwatch)
    return subjects
  }
}
