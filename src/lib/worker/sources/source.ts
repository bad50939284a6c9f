import type { Answer } from '../../bus/reply.js'
import type { WorkRules } from '../../dialect/dialect.js'
import type { OpenedMessage, ReceivedMessage } from '../../message/message.js'
import type { Delivery, Group } from '../../transport/store.js'

/** A store's delivery, whose message need not have a place in a stream. */
export interface SourceDelivery extends Omit<Delivery, 'message'> {
  readonly message: ReceivedMessage
}

/** A store's group, or something that acts like one. An `ackWait` of Infinity needs no keep-alive. */
export interface Deliveries extends Omit<Group, 'fetch'> {
  fetch(max: number, signal: AbortSignal): Promise<SourceDelivery[]>
}

/** All that a worker knows of the world: where deliveries come from, and how to read and answer them. */
export interface Source {
  readonly deliveries: Deliveries
  /** False when messages do not outlive the worker, and no dead letter is kept. */
  readonly isStored: boolean
  /** How messages set their own attempts and delays, where they can. */
  readonly rules?: WorkRules | undefined
  /** Throws `invalid_message` for a message that does not open or decode. */
  open(message: ReceivedMessage): OpenedMessage
  /** The topic as the user knows it, also of a message that does not open. */
  topicOf(message: ReceivedMessage): string
  reply(request: OpenedMessage, answer: Answer): Promise<void>
  warn(message: string): void
}
