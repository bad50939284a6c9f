import type { Connection } from '../bus/connection.js'
import { messageOf } from '../errors.js'
import { compileBundled } from '../schema/json-schema.js'
import { type SchemaRecord, toRecord } from '../schema/record.js'
import { pushShared } from '../schema/shared.js'
import type { Schema } from '../schema/types.js'
import type { JsonObject } from '../values/objects.js'
import type { EventDeclaration } from './declarations.js'

/** zod refuses dates, bigints and classes without this, and with it lets anything stand for them. */
const CONVERSION = { target: 'draft-2020-12', libraryOptions: { unrepresentable: 'any' } }

/** Shares the declarations' schemas. One that has no form as JSON Schema is told and left out. */
export async function share(connection: Connection, events: readonly EventDeclaration[]): Promise<void> {
  const records = events.flatMap((event) => {
    try {
      return event.schema || event.reply ? recordOf(event) : []
    } catch (error) {
      connection.warn(`The schema of ${event.name} is not shared: ${messageOf(error)}`)
      return []
    }
  })
  await pushShared(connection, records)
}

function recordOf({ name, description, serializer, schema, reply }: EventDeclaration): SchemaRecord {
  return toRecord({
    name,
    description,
    media_type: serializer.mediaType ?? 'application/octet-stream',
    schema: schema && toJsonSchema(schema, name),
    reply: reply && toJsonSchema(reply, name),
  })
}

/** What senders may give, since that is what may travel. Throws for a schema that has no such form. */
export function toJsonSchema(schema: Schema, name: string): JsonObject {
  const standard = schema['~standard']
  if (standard && !standard.jsonSchema) throw new Error('its library does not implement Standard JSON Schema')
  const converted = { ...(standard?.jsonSchema?.input(CONVERSION) ?? schema) }
  compileBundled(converted, name)
  return converted
}
