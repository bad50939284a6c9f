// The record format: one message as one line of JSON. See docs/messages.md.
import { HiveError } from '../errors.js'
import { parseTime } from '../units/time.js'
import { isObject } from '../values/objects.js'
import { type HeadersInput, toHeaders } from './headers.js'
import { CLOSE_OBJECT, isPlainJson } from './json-bytes.js'
import { compactJson, DEEPEST_JSON, memberText, nestsTooDeep } from './json-text.js'
import type { PlainMessage, WireMessage } from './message.js'
import { asBuffer, viewPayload } from './payload.js'

/** A message with the facts that a record holds. */
export interface Recordable extends PlainMessage {
  time: number
  seq?: string | undefined
  /** Further top-level fields, such as `dead_letter`. */
  extra?: Record<string, unknown> | undefined
}

export interface ParsedRecord extends PlainMessage {
  time: number | undefined
  seq: string | undefined
  shape: WireMessage['shape']
}

const PAYLOAD_FIELDS = ['data', 'text', 'base64'] as const
const BASE64 = /^[A-Za-z0-9+/_-]*={0,2}$/
/** In UTF-8, for each unit of a string's length. */
const MOST_BYTES_PER_UNIT = 3
const LF = 0x0a

/**
 * One line, without its end. JSON that is not already one trimmed line is compacted, or with
 * `exact` kept byte for byte as `text`.
 */
export function formatRecord(message: Recordable, exact = false): string {
  return `${factFields(message)},${payloadField(message.payload, exact)}}`
}

/** The lines of `formatRecord` with their ends. The usual payload is copied in, and never decoded. */
export function encodeRecords(messages: readonly Recordable[], exact = false): Buffer {
  let room = 0
  const lines = messages.map((message) => {
    const data = isPlainJson(message.payload) ? message.payload : undefined
    const text = data ? factFields(message) : formatRecord(message, exact)
    room += text.length * MOST_BYTES_PER_UNIT + (data?.length ?? 0) + ',"data":}\n'.length
    return { text, data }
  })
  const bytes = Buffer.allocUnsafe(room)
  let end = 0
  // Neighbours often start alike, and copying bytes is faster than encoding them again.
  let written = { text: '', start: 0, length: 0 }
  for (const { text, data } of lines) {
    if (text === written.text) bytes.copyWithin(end, written.start, written.start + written.length)
    else written = { text, start: end, length: bytes.write(data ? `${text},"data":` : text, end) }
    end += written.length
    if (data) {
      bytes.set(data, end)
      end += data.length
      bytes[end++] = CLOSE_OBJECT
    }
    bytes[end++] = LF
  }
  return bytes.subarray(0, end)
}

/** The record as a value, for filters. Its numbers are ordinary doubles. */
export function recordValue(message: Recordable): Record<string, unknown> {
  return JSON.parse(formatRecord(message))
}

/** Reads one line. Fields that it does not know are ignored; `topic` may be left to `defaultTopic`. */
export function parseRecord(line: string, defaultTopic?: string): ParsedRecord {
  const record = parseObject(line)
  const { topic = defaultTopic, time, seq, headers, meta } = record
  if (typeof topic !== 'string') throw notRecord('it has no "topic"')
  if (headers != null && !isObject(headers)) throw notRecord('"headers" is not an object')
  if (meta != null && !isObject(meta)) throw notRecord('"meta" is not an object')
  if (meta != null && nestsTooDeep(memberText(line, 'meta') ?? '')) {
    throw notRecord(`"meta" nests deeper than ${DEEPEST_JSON} levels`)
  }
  if (time != null && typeof time !== 'string') throw notRecord('"time" is not a string')
  if (seq != null && typeof seq === 'object') throw notRecord('"seq" is not a string')
  return {
    topic,
    time: time == null ? undefined : timeOf(time),
    seq: seq == null ? undefined : String(seq),
    headers: toHeaders(headers as HeadersInput | undefined),
    meta: meta ?? undefined,
    shape: record.shape === 'fields' ? 'fields' : undefined,
    payload: payloadOf(record, line),
  }
}

/** A record up to its payload. */
function factFields({ topic, time, seq, headers, meta, extra }: Recordable): string {
  let fields = topicAndTime(topic, time)
  if (seq !== undefined) fields += `,"seq":${JSON.stringify(seq)}`
  if (headers) fields += `,"headers":${JSON.stringify(headers)}`
  if (meta) fields += `,"meta":${JSON.stringify(meta)}`
  if (extra)
    for (const [name, value] of Object.entries(extra)) fields += `,"${name}":${JSON.stringify(value)}`
  return fields
}

function payloadField(payload: Uint8Array, exact: boolean): string {
  const view = viewPayload(payload)
  if (view.kind === 'binary') return `"base64":"${asBuffer(payload).toString('base64')}"`
  const { text } = view
  if (view.kind === 'json') {
    if (!text.includes('\n') && !text.includes('\r') && text.trim() === text) return `"data":${text}`
    if (!exact) return `"data":${compactJson(text)}`
  }
  return `"text":${JSON.stringify(text)}`
}

function payloadOf(record: Record<string, unknown>, line: string): Uint8Array {
  const [field, ...others] = PAYLOAD_FIELDS.filter((name) => name in record)
  if (!field || others.length > 0) throw notRecord('it needs exactly one of "data", "text" and "base64"')
  if (field === 'data') return Buffer.from(memberText(line, field) ?? '')
  const value = record[field]
  if (typeof value !== 'string') throw notRecord(`"${field}" is not a string`)
  if (field === 'text') return Buffer.from(value)
  if (!BASE64.test(value) || value.length % 4 === 1) throw notRecord('"base64" is not base64')
  return Buffer.from(value, 'base64')
}

function timeOf(text: string): number {
  try {
    return parseTime(text)
  } catch {
    throw notRecord('"time" is not an ISO 8601 time')
  }
}

function parseObject(line: string): Record<string, unknown> {
  let value: unknown
  try {
    value = JSON.parse(line)
  } catch {
    throw notRecord('it is not valid JSON')
  }
  if (!isObject(value)) throw notRecord('it is not a JSON object')
  return value
}

function notRecord(reason: string): HiveError {
  return new HiveError('input', `not a record: ${reason}`, {
    hint: 'Write one object a line, such as {"topic":"orders.created","data":{"id":7}}.',
  })
}

// A busy bus has many messages in each millisecond, often on one topic, and toISOString is slow.
const latest = { topic: '', time: Number.NaN, isoTime: '', fields: '' }

function topicAndTime(topic: string, time: number): string {
  if (time !== latest.time) latest.isoTime = new Date(time).toISOString()
  else if (topic === latest.topic) return latest.fields
  latest.topic = topic
  latest.time = time
  latest.fields = `{"topic":${JSON.stringify(topic)},"time":"${latest.isoTime}"`
  return latest.fields
}
