// The record format: one message as one line of JSON. See docs/messages.md.
import { HiveError } from '../errors.js'
import { parseTime } from '../units/time.js'
import { isObject } from '../values/objects.js'
import { type HeadersInput, toHeaders } from './headers.js'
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

/**
 * One line, without its end. JSON that is not already one trimmed line is compacted, or with
 * `exact` kept byte for byte as `text`.
 */
export function formatRecord(message: Recordable, exact = false): string {
  const { topic, time, seq, headers, meta, extra } = message
  let line = `{"topic":${JSON.stringify(topic)},"time":"${isoTime(time)}"`
  if (seq !== undefined) line += `,"seq":${JSON.stringify(seq)}`
  if (headers) line += `,"headers":${JSON.stringify(headers)}`
  if (meta) line += `,"meta":${JSON.stringify(meta)}`
  if (extra) for (const [name, value] of Object.entries(extra)) line += `,"${name}":${JSON.stringify(value)}`
  return `${line},${payloadField(message.payload, exact)}}`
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

// A busy topic has many messages in each millisecond, and toISOString is slow.
let latest = { time: Number.NaN, text: '' }

function isoTime(time: number): string {
  if (time !== latest.time) latest = { time, text: new Date(time).toISOString() }
  return latest.text
}
