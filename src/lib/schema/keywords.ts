// Where a JSON Schema of draft 7 or 2020-12 holds other schemas.
import { isObject, type JsonObject, mapValues } from '../values/objects.js'

/** Each holds a schema, or a list of them. */
const NESTING = new Set(
  `items prefixItems additionalItems unevaluatedItems contains additionalProperties unevaluatedProperties
  propertyNames allOf anyOf oneOf not if then else`.split(/\s+/),
)
/** Each holds schemas by name. */
const NAMING = new Set(
  'properties patternProperties dependentSchemas dependencies $defs definitions'.split(' '),
)

export function holdsSchemas(keyword: string): 'nested' | 'named' | undefined {
  return NESTING.has(keyword) ? 'nested' : NAMING.has(keyword) ? 'named' : undefined
}

/** A copy in which `change` has seen every schema, inner ones first. Examples and constants are not schemas. */
export function mapSchemas(schema: JsonObject, change: (schema: JsonObject) => JsonObject): JsonObject {
  const visit = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(visit)
    return isObject(value) ? mapSchemas(value, change) : value
  }
  return change(
    mapValues(schema, (value, keyword) => {
      const holds = holdsSchemas(keyword)
      if (holds === 'named' && isObject(value)) return mapValues(value, visit)
      return holds === 'nested' ? visit(value) : value
    }),
  )
}
