// For dialects whose messages are stream entries, with a JSON value in each field.
import { HiveError } from '../errors.js'
import { jsonObject } from '../message/json-text.js'
import type { WireMessage } from '../message/message.js'
import { asBuffer } from '../message/payload.js'
import { isPythonJson } from './envelope.js'

export type Fields = ReadonlyMap<string, string>

export function toEntry(stream: string, fields: Iterable<[string, string]>, id?: string): WireMessage {
  const quoted = Array.from(fields, ([name, value]): [string, string] => [name, JSON.stringify(value)])
  return { topic: stream, payload: Buffer.from(jsonObject(quoted)), shape: 'fields', id }
}

/** Undefined for a message that is not a set of text fields. */
export function fieldsOf({ payload }: WireMessage): Fields | undefined {
  try {
    const fields = Object.entries<string>(JSON.parse(asBuffer(payload).toString()))
    return fields.every(([, value]) => typeof value === 'string') ? new Map(fields) : undefined
  } catch {
    return undefined
  }
}

/** The fields as one JSON object. Throws `invalid_message` unless each holds JSON. */
export function dataOf(fields: readonly [string, string][]): Buffer {
  const broken = fields.find(([, value]) => !isPythonJson(value))
  if (!broken) return Buffer.from(jsonObject(fields))
  throw new HiveError('invalid_message', `its field ${JSON.stringify(broken[0])} is not JSON`, {
    hint: 'Check the dialect against the program that wrote it.',
  })
}

/** A topic's last token, and all that comes before it. `form` is how the error describes the two. */
export function splitTopic(topic: string, form: string): [string, string] {
  const dot = topic.lastIndexOf('.')
  if (dot !== -1) return [topic.slice(0, dot), topic.slice(dot + 1)]
  throw new HiveError('usage', `${JSON.stringify(topic)} is not a topic of this dialect`, {
    hint: `Write it as ${form}.`,
  })
}
