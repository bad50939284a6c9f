import { type Msg, MsgHdrsImpl, type PublishOptions } from '@nats-io/transport-node'
import { HiveError } from '../../errors.js'
import type { ReceivedMessage, WireMessage } from '../../message/message.js'
import { checkTopic, type TopicPattern } from '../../message/topic.js'
import { tooLarge } from '../failures.js'
import { headersOf } from './headers.js'
import type { NatsLink } from './link.js'

/** The server drops a connection whose protocol line passes 4096 bytes; this leaves room for an inbox. */
const LONGEST_SUBJECT = 3800

/** Buffers messages on a link, and refuses those that would make the server drop the connection. */
export class Sender {
  readonly #link: NatsLink
  #checkedSubject: string | undefined

  constructor(link: NatsLink) {
    this.#link = link
  }

  /** Throws a HiveError for a message that cannot be sent. */
  send({ topic, payload, headers, replyTo }: WireMessage): void {
    if (topic !== this.#checkedSubject) {
      checkSubject(topic)
      checkTopic(topic)
      this.#checkedSubject = topic
    }
    const { client } = this.#link
    const natsHeaders = headers && MsgHdrsImpl.fromRecord(headers)
    const size = payload.length + (natsHeaders ? Buffer.byteLength(natsHeaders.toString()) : 0)
    const limit = client.info?.max_payload ?? size
    if (size > limit) throw tooLarge(size, limit)
    const options: PublishOptions | undefined =
      natsHeaders || replyTo ? { headers: natsHeaders, reply: replyTo } : undefined
    client.publish(topic, payload, options)
  }
}

export function toReceived(message: Msg): ReceivedMessage {
  return {
    topic: message.subject,
    payload: message.data,
    headers: headersOf(message),
    replyTo: message.reply || undefined,
    time: Date.now(),
  }
}

/** The narrowest subject that covers a pattern. NATS knows only the dot as a separator. */
export function subjectFor(pattern: TopicPattern): string {
  checkSubject(pattern.text)
  if (pattern.separator === '.') return pattern.text
  if (!pattern.isLiteral) return `${pattern.prefix.slice(0, pattern.prefix.lastIndexOf('.') + 1)}>`
  checkTopic(pattern.text)
  return pattern.text
}

function checkSubject(subject: string): void {
  if (Buffer.byteLength(subject) > LONGEST_SUBJECT) {
    throw new HiveError(
      'too_large',
      `the topic is longer than the ${LONGEST_SUBJECT} bytes that NATS takes`,
      {
        hint: 'Use a shorter topic.',
      },
    )
  }
}
