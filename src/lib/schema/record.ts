// The stored format of an event's schemas, in the broker and in dumps. See docs/schemas.md.
import { HiveError } from '../errors.js'
import { TopicPattern } from '../message/topic.js'
import { isObject, type JsonObject } from '../values/objects.js'

const VERSION = 1
const JSON_TYPE = 'application/json'

export interface SchemaRecord {
  version: typeof VERSION
  /** A topic or a pattern. */
  name: string
  description?: string | undefined
  /** Left out for JSON. Payloads of another type are not checked, since only their serializer can read them. */
  media_type?: string | undefined
  /** Self-contained JSON Schemas. */
  schema?: JsonObject | undefined
  reply?: JsonObject | undefined
}

export function toRecord({
  name,
  description,
  media_type,
  schema,
  reply,
}: Omit<SchemaRecord, 'version'>): SchemaRecord {
  return {
    version: VERSION,
    name,
    description,
    media_type: media_type === JSON_TYPE ? undefined : media_type,
    schema,
    reply,
  }
}

/** Fields that it does not know are ignored. `where` names the value in errors. */
export function parseRecord(value: unknown, where: string): SchemaRecord {
  const refuse = (
    reason: string,
    hint = 'Write it with `hivectl schema dump` or `schema push`.',
  ): HiveError => new HiveError('input', `${where} is not an event's schemas: ${reason}`, { hint })
  if (!looksLikeRecord(value)) throw refuse('it needs "version" and "name"')
  if (value.version !== VERSION)
    throw refuse(`its version is ${value.version}, not ${VERSION}`, 'Upgrade hivectl.')
  for (const key of ['description', 'media_type']) {
    if (value[key] !== undefined && typeof value[key] !== 'string') throw refuse(`"${key}" is not a string`)
  }
  for (const key of ['schema', 'reply']) {
    if (value[key] !== undefined && !isObject(value[key])) throw refuse(`"${key}" is not an object`)
  }
  if (!isEventName(value.name)) throw refuse('"name" is not a topic')
  return toRecord(value)
}

export function looksLikeRecord(value: unknown): value is JsonObject & { name: string } {
  return isObject(value) && typeof value.version === 'number' && typeof value.name === 'string'
}

/** An event's name as a bucket key or a file name: each other byte is `=` and two hex digits. */
export function keyFor(name: string): string {
  return name.replace(/[^\w.-]/gu, (character) =>
    Buffer.from(character).toString('hex').replace(/../g, '=$&'),
  )
}

export function isEventName(name: string): boolean {
  try {
    return Boolean(new TopicPattern(name))
  } catch {
    return false
  }
}
