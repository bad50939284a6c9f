// The set `schemas` names the APIs. While a process serves one, `schema:API` holds its JSON Schemas.
import { viewPayload } from '../../message/payload.js'
import { isEventName, type SchemaRecord, toRecord } from '../../schema/record.js'
import { need } from '../../transport/capabilities.js'
import type { Transport } from '../../transport/transport.js'
import { isObject, type JsonObject } from '../../values/objects.js'

/** Other programs may use the same key names, so what is not of lightbus's form is passed over. */
export async function readSchemas(transport: Transport): Promise<SchemaRecord[]> {
  const keys = await need(transport, 'keyspace')()
  const apis = (await keys.members('schemas')).sort()
  const texts = await keys.get(apis.map((api) => `schema:${api}`))
  return apis.flatMap((api, index) => {
    const view = viewPayload(Buffer.from(texts[index] ?? ''))
    const { events, rpcs } = (view.kind === 'json' && objectIn(view.value)) || {}
    return Object.entries({ ...objectIn(rpcs), ...objectIn(events) }).flatMap(([member, schemas]) => {
      const [name, { parameters, response }] = [`${api}.${member}`, objectIn(schemas) ?? {}]
      return isEventName(name)
        ? [toRecord({ name, schema: objectIn(parameters), reply: objectIn(response) })]
        : []
    })
  })
}

function objectIn(value: unknown): JsonObject | undefined {
  return isObject(value) ? value : undefined
}
