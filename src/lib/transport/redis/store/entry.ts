// A message as a stream entry: `hivectl/1 EXTRAS [not_before TIME] payload BYTES`, in that order.
// One whose shape is `fields` has the members of its payload as its fields, and nothing else.
import { isUtf8 } from 'node:buffer'
import { HiveError } from '../../../errors.js'
import { ID_HEADER } from '../../../message/headers.js'
import { jsonPairs } from '../../../message/json-text.js'
import type { WireMessage } from '../../../message/message.js'
import { viewPayload } from '../../../message/payload.js'
import { isObject } from '../../../values/objects.js'
import type { StoredMessage } from '../../store.js'
import { decodeExtras, type Extras, encodeExtras } from '../envelope.js'
import { timeOf } from './ids.js'

/** Another program may choose ids that are no times, and too large for a date. */
const LATEST_TIME = Date.UTC(9999, 0)

export const MARK = 'hivectl/1'
export const NOT_BEFORE = 'not_before'
const PAYLOAD = 'payload'
const NO_EXTRAS = '{}'

export interface Entry {
  /** The key of its stream. */
  key: string
  id: string
  /** Names and values in turn. */
  fields: Buffer[]
}

/** An entry as Redis sends it. */
export type EntryReply = [id: Buffer, fields: Buffer[]]

/** The entry's names and values, up to the payload's bytes. */
export function leadingFields(message: WireMessage, notBefore: number | undefined): string[] {
  const delay = notBefore === undefined ? [] : [NOT_BEFORE, `${Math.ceil(notBefore)}`]
  return [MARK, encodeExtras(message), ...delay, PAYLOAD]
}

/** The names and values of a message whose shape is `fields`, or why it cannot be such an entry. */
export function ownFields(message: WireMessage, notBefore: number | undefined): Buffer[] | HiveError {
  const hasHeaders = Object.keys(message.headers ?? {}).some((name) => name !== ID_HEADER)
  const extra =
    notBefore === undefined ? (message.replyTo ? 'a reply address' : hasHeaders && 'headers') : 'a delay'
  if (extra) {
    const hint = 'Send it without: the programs that read such entries know only their own fields.'
    return new HiveError('unsupported', `an entry of plain fields has no place for ${extra}`, { hint })
  }
  const view = viewPayload(message.payload)
  const pairs = view.kind === 'json' && isObject(view.value) ? jsonPairs(view.text) : []
  const fields = pairs.flatMap(([name, value]) => [Buffer.from(name), bytesOf(JSON.parse(value))])
  if (fields.length > 0 && fields.every((field) => field !== undefined)) return fields
  return new HiveError('invalid_message', 'the payload does not stand for the fields of an entry', {
    hint: 'Give a JSON object of strings, or take "shape" out of the record.',
  })
}

/** Another program's entry becomes a JSON object of its fields. */
export function toMessage({ key, id, fields }: Entry): StoredMessage {
  const extras = extrasOf(fields)
  return {
    topic: key,
    payload: extras ? (fields.at(-1) as Buffer) : fieldsAsJson(fields),
    headers: extras?.headers,
    replyTo: extras?.replyTo,
    shape: extras ? undefined : 'fields',
    time: Math.min(timeOf(id), LATEST_TIME),
    seq: id,
  }
}

/** Names an entry across streams. */
export function deliveryKey({ key, id }: Entry): string {
  return `${key}:${id}`
}

/** The time before which groups must not get the entry, or 0. */
export function notBeforeOf({ fields }: Entry): number {
  return (spells(fields[0], MARK) && spells(fields[2], NOT_BEFORE) && Number(`${fields[3]}`)) || 0
}

function extrasOf(fields: Buffer[]): Extras | undefined {
  if (!spells(fields[0], MARK) || !spells(fields.at(-2), PAYLOAD)) return undefined
  return spells(fields[1], NO_EXTRAS) ? {} : decodeExtras(`${fields[1]}`)
}

/** Written as text, which keeps the fields' order and repeats. */
function fieldsAsJson(fields: Buffer[]): Buffer {
  const members: string[] = []
  for (let at = 0; at < fields.length; at += 2) {
    const bytes = fields[at + 1] as Buffer
    const value = isUtf8(bytes) ? bytes.toString() : { base64: bytes.toString('base64') }
    members.push(`${JSON.stringify(`${fields[at]}`)}:${JSON.stringify(value)}`)
  }
  return Buffer.from(`{${members.join(',')}}`)
}

function bytesOf(value: unknown): Buffer | undefined {
  if (typeof value === 'string') return Buffer.from(value)
  return isObject(value) && typeof value.base64 === 'string' ? Buffer.from(value.base64, 'base64') : undefined
}

/** Compares with ASCII text, without making a string for each entry. */
function spells(bytes: Buffer | undefined, text: string): boolean {
  if (bytes?.length !== text.length) return false
  for (let at = 0; at < text.length; at++) if (bytes[at] !== text.charCodeAt(at)) return false
  return true
}
