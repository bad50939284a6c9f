// How a message lies in a user's stream: as it was published, with headers for what JetStream has no field for.
import type { Msg } from '@nats-io/transport-node'
import { hasCode } from '../../../errors.js'
import { firstHeader, type MessageHeaders } from '../../../message/headers.js'
import type { WireMessage } from '../../../message/message.js'
import type { StoredMessage } from '../../store.js'
import { hasApiCode, type JetStreamApi } from '../api.js'
import { headersOf, parseHeaderBlock } from '../headers.js'

const NO_MESSAGE = 10037
const ZERO = 0x30
const REPLY_HEADER = 'Hivectl-Reply-To'
const NOT_BEFORE_HEADER = 'Hivectl-Not-Before'

/** A message as the server holds it, with the store's own headers. */
export interface Entry {
  topic: string
  payload: Uint8Array
  headers: MessageHeaders | undefined
  seq: number
  time: number
}

/** An entry from a consumer, with what its acknowledgement subject tells. */
export interface Delivered extends Entry {
  ackSubject: string
  /** How often the consumer has delivered it, from 1. */
  deliveries: number
  /** Counts all that the consumer has sent. */
  consumerSeq: number
  /** How many messages the consumer has yet to deliver for the first time. */
  pending: number
}

export function headersToStore(
  message: WireMessage,
  notBefore: number | undefined,
): MessageHeaders | undefined {
  const { headers, replyTo } = message
  if (!replyTo && notBefore === undefined) return headers
  return {
    ...headers,
    ...(replyTo && { [REPLY_HEADER]: [replyTo] }),
    ...(notBefore !== undefined && { [NOT_BEFORE_HEADER]: [new Date(Math.ceil(notBefore)).toISOString()] }),
  }
}

/** The time before which no group may have the message. */
export function notBeforeOf({ headers }: Entry): number | undefined {
  const text = firstHeader(headers, NOT_BEFORE_HEADER)
  return text === undefined ? undefined : Date.parse(text) || undefined
}

export function toMessage({ topic, payload, headers, seq, time }: Entry): StoredMessage {
  const message: StoredMessage = { topic, payload, headers, replyTo: undefined, seq: `${seq}`, time }
  if (headers && (REPLY_HEADER in headers || NOT_BEFORE_HEADER in headers)) {
    const { [REPLY_HEADER]: replyTo, [NOT_BEFORE_HEADER]: _, ...own } = headers
    message.replyTo = replyTo?.[0]
    message.headers = Object.keys(own).length > 0 ? Object.setPrototypeOf(own, null) : undefined
  }
  return message
}

/** The time tells apart messages of a stream that was deleted and made again. */
export function keyOf(stream: string, { seq, time }: { seq: string | number; time: number }): string {
  return `${stream}:${seq}:${time}`
}

export function toDelivered(message: Msg, ackSubject: string): Delivered {
  // $JS.ACK.[domain.account.]stream.consumer.deliveries.seq.consumerSeq.nanoseconds.pending
  const starts = tokenStarts(ackSubject)
  const at = starts.length === 10 ? 4 : 6
  const numberAt = (token: number, droppedDigits = 0): number =>
    digitsIn(ackSubject, starts[token] ?? 0, (starts[token + 1] ?? 0) - 1 - droppedDigits)
  return {
    topic: message.subject,
    payload: message.data,
    headers: headersOf(message),
    seq: numberAt(at + 1),
    time: numberAt(at + 3, 6),
    ackSubject,
    deliveries: numberAt(at),
    consumerSeq: numberAt(at + 2),
    pending: numberAt(at + 4),
  }
}

/** Where each token starts, and where one more would. Splitting the subject takes three times as long. */
function tokenStarts(subject: string): number[] {
  const starts = [0]
  for (let dot = subject.indexOf('.'); dot !== -1; dot = subject.indexOf('.', dot + 1)) starts.push(dot + 1)
  starts.push(subject.length + 1)
  return starts
}

function digitsIn(text: string, start: number, end: number): number {
  let number = 0
  for (let at = start; at < end; at++) number = number * 10 + (text.charCodeAt(at) - ZERO)
  return number
}

type Query = { seq: number; next_by_subj?: string } | { last_by_subj: string }

interface GetAnswer {
  message: { subject: string; seq: number; time: string; hdrs?: string; data?: string }
}

/** Looks at one message without a consumer. Undefined when the stream has none that fits. */
export async function getEntry(api: JetStreamApi, stream: string, query: Query): Promise<Entry | undefined> {
  const answer = await api.call<GetAnswer>(`STREAM.MSG.GET.${stream}`, query).catch((error: unknown) => {
    if (!hasApiCode(error, NO_MESSAGE)) throw error
  })
  if (!answer) return undefined
  const { subject, seq, time, hdrs, data = '' } = answer.message
  const headers = hdrs ? parseHeaderBlock(Buffer.from(hdrs, 'base64')) : undefined
  return { topic: subject, payload: Buffer.from(data, 'base64'), headers, seq, time: Date.parse(time) }
}

/** Removes a message, unless it is gone already. */
export async function deleteEntry(api: JetStreamApi, stream: string, seq: number): Promise<void> {
  try {
    await api.call(`STREAM.MSG.DELETE.${stream}`, { seq, no_erase: true })
  } catch (error) {
    // Servers report a missing message under several codes, which other failures share.
    if (!hasCode(error, 'refused', 'not_found') || (await getEntry(api, stream, { seq }))) throw error
  }
}
