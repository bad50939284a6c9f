import { messageOf } from '../errors.js'
import { compileBundled } from '../schema/json-schema.js'
import { isObject, mapValues } from '../values/objects.js'
import { hasTag, TaggedJson } from './serializers/tagged-json.js'
import type { Validator } from './validator.js'

const json = new TaggedJson([])

/** A JSON Schema describes data as it is written in JSON, so that is the form that it checks. */
export function jsonValidator(schema: object, name: string): Validator {
  const check = compileBundled(schema, `the declaration of ${name}`, { useDefaults: true })
  return (value) => {
    let written: unknown
    try {
      written = JSON.parse(json.stringify(value) ?? 'null')
    } catch (error) {
      return { problems: [messageOf(error)] }
    }
    const problems = check(written)
    return problems.length > 0 ? { problems } : { value: withDefaults(value, written) }
  }
}

/** A copy of the value's lists and plain objects, with the fields that the check added to `filled`. */
function withDefaults(value: unknown, filled: unknown): unknown {
  const field = (given: unknown, written: unknown): unknown =>
    given === undefined ? written : withDefaults(given, written)
  if (Array.isArray(value) && Array.isArray(filled))
    return filled.map((item, index) => field(value[index], item))
  const isPlain = isObject(value) && Object.getPrototypeOf(value) === Object.prototype
  if (!isPlain || !isObject(filled) || hasTag(filled)) return value
  return mapValues(filled, (written, key) =>
    field(Object.hasOwn(value, key) ? value[key] : undefined, written),
  )
}
