// The body of `publish` and `deliver`: messages end to end, each with four 32-bit lengths and then its
// topic, reply topic, headers and payload. Each stands alone, so the hub forwards slices of what it got.
import { collectHeaders, headerPairs, type MessageHeaders } from '../../../message/headers.js'
import type { ReceivedMessage, WireMessage } from '../../../message/message.js'
import { MalformedFrame } from './handshake.js'

const LENGTHS = 16

/** Where one message lies in its batch. */
export interface Slot {
  topic: string
  start: number
  replyStart: number
  headersStart: number
  payloadStart: number
  end: number
}

export function encodedSize({ topic, replyTo, headers, payload }: WireMessage): number {
  const extras =
    (replyTo ? Buffer.byteLength(replyTo) : 0) + (headers ? Buffer.byteLength(linesOf(headers)) : 0)
  return LENGTHS + Buffer.byteLength(topic) + extras + payload.length
}

/** `size` is the sum of the messages' encoded sizes. */
export function encodeBatch(messages: readonly WireMessage[], size: number): Buffer {
  const batch = Buffer.allocUnsafe(size)
  let start = 0
  for (const { topic, replyTo, headers, payload } of messages) {
    const replyStart = start + LENGTHS + batch.write(topic, start + LENGTHS)
    const headersStart = replyStart + (replyTo ? batch.write(replyTo, replyStart) : 0)
    const payloadStart = headersStart + (headers ? batch.write(linesOf(headers), headersStart) : 0)
    batch.set(payload, payloadStart)
    batch.writeUInt32BE(replyStart - start - LENGTHS, start)
    batch.writeUInt32BE(headersStart - replyStart, start + 4)
    batch.writeUInt32BE(payloadStart - headersStart, start + 8)
    batch.writeUInt32BE(payload.length, start + 12)
    start = payloadStart + payload.length
  }
  return batch
}

/** Finds the messages, reading only their topics. */
export function scanBatch(batch: Buffer): Slot[] {
  const slots: Slot[] = []
  for (let start = 0, end = 0; start < batch.length; start = end) {
    if (start + LENGTHS > batch.length) throw new MalformedFrame('a message is cut short')
    const replyStart = start + LENGTHS + batch.readUInt32BE(start)
    const headersStart = replyStart + batch.readUInt32BE(start + 4)
    const payloadStart = headersStart + batch.readUInt32BE(start + 8)
    end = payloadStart + batch.readUInt32BE(start + 12)
    if (end > batch.length) throw new MalformedFrame('a message is cut short')
    const topic = batch.toString('utf8', start + LENGTHS, replyStart)
    slots.push({ topic, start, replyStart, headersStart, payloadStart, end })
  }
  return slots
}

/** The payloads share the batch's memory. */
export function decodeBatch(batch: Buffer, time: number): ReceivedMessage[] {
  return scanBatch(batch).map(({ topic, replyStart, headersStart, payloadStart, end }) => ({
    topic,
    payload: batch.subarray(payloadStart, end),
    headers:
      payloadStart > headersStart ? headersOf(batch.toString('utf8', headersStart, payloadStart)) : undefined,
    replyTo: headersStart > replyStart ? batch.toString('utf8', replyStart, headersStart) : undefined,
    time,
  }))
}

function linesOf(headers: MessageHeaders): string {
  return headerPairs(headers)
    .map(([name, value]) => `${name}:${value}`)
    .join('\n')
}

/** Skips what is not a header. The hub forwards these unread, so failing would let a publisher end its subscribers. */
function headersOf(lines: string): MessageHeaders {
  return collectHeaders(
    lines.split('\n').flatMap((line): [string, string][] => {
      const colon = line.indexOf(':')
      return colon > 0 ? [[line.slice(0, colon), line.slice(colon + 1)]] : []
    }),
  )
}
