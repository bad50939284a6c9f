// JSON Schemas in a form that can be compared: references followed, `allOf` merged, annotations gone.
import { unescape as unescapeUri } from 'node:querystring'
import { isDeepStrictEqual } from 'node:util'
import { isObject, type JsonObject, mapValues } from '../../values/objects.js'
import { holdsSchemas } from '../keywords.js'

/** Only keywords that constrain. Inner schemas are shapes too, and may form cycles. */
export type Shape = JsonObject

export const ANYTHING: Shape = Object.freeze({})
export const NOTHING: Shape = Object.freeze({ enum: [] })

const PLAIN = new Set(
  `type enum required pattern format multipleOf minimum maximum exclusiveMinimum exclusiveMaximum minLength maxLength
  minItems maxItems uniqueItems minProperties maxProperties minContains maxContains dependentRequired nullable
  $dynamicRef`.split(/\s+/),
)

export function shapeOf(root: JsonObject): Shape {
  const shapes = new Map<unknown, Shape>()
  const convert = (schema: unknown): unknown => {
    if (typeof schema === 'boolean') return schema ? ANYTHING : NOTHING
    if (Array.isArray(schema)) return schema.map(convert)
    if (!isObject(schema)) return schema
    const known = shapes.get(schema)
    if (known) return known
    const shape: Shape = {}
    shapes.set(schema, shape)
    for (const [keyword, value] of Object.entries(schema)) {
      const holds = keyword === '$defs' || keyword === 'definitions' ? undefined : holdsSchemas(keyword)
      if (holds)
        shape[keyword] = holds === 'named' && isObject(value) ? mapValues(value, convert) : convert(value)
      else if (PLAIN.has(keyword)) shape[keyword] = value
    }
    const also = (part: unknown): void => {
      shape.allOf = [...((shape.allOf as Shape[] | undefined) ?? []), part]
    }
    if ('const' in schema) also({ enum: [schema.const] })
    if (typeof schema.$ref === 'string') {
      const target = pointedAt(root, schema.$ref)
      // A symbol equals no other, so a reference that was not followed is never taken to be unchanged.
      also(target === undefined ? { $ref: Symbol(schema.$ref) } : convert(target))
    }
    return shape
  }
  return convert(root) as Shape
}

/** What a bare reference points at. Any other shape is itself. */
export function referredTo(shape: Shape): Shape {
  const { allOf, ...own } = shape
  return Array.isArray(allOf) && allOf.length === 1 && isSame(own, ANYTHING) ? allOf[0] : shape
}

/** With `allOf` merged into it, as far as that can be done without changing what it means. */
export function flatten(shape: Shape, within: readonly Shape[] = []): Shape {
  const { allOf, ...own } = shape
  if (!Array.isArray(allOf) || within.includes(shape)) return shape
  return allOf.reduce<Shape>((merged, part) => merge(merged, flatten(part, [...within, shape])), own)
}

/** What both allow. Where the two clash, the second is kept whole under `allOf`. */
export function merge(one: Shape, other: Shape): Shape {
  const merged = { ...one, ...other }
  const dependsOnFields = (shape: Shape): boolean =>
    'additionalProperties' in shape || 'unevaluatedProperties' in shape
  const namesFields = (shape: Shape): boolean => 'properties' in shape || 'patternProperties' in shape
  let clashes = (dependsOnFields(one) && namesFields(other)) || (dependsOnFields(other) && namesFields(one))
  for (const keyword of Object.keys(other).filter((key) => key in one)) {
    const [mine, theirs] = [one[keyword], other[keyword]]
    if (keyword === 'required' || keyword === 'allOf') merged[keyword] = [mine, theirs].flat()
    else if (keyword === 'properties') merged[keyword] = mergeFields(mine as JsonObject, theirs as JsonObject)
    else clashes ||= !isSame(mine, theirs)
  }
  return clashes ? { ...one, allOf: [one.allOf ?? [], other].flat() } : merged
}

export function isSame(one: unknown, other: unknown): boolean {
  return isDeepStrictEqual(one, other)
}

function mergeFields(one: JsonObject, other: JsonObject): JsonObject {
  return {
    ...one,
    ...mapValues(other, (shape, name) => (Object.hasOwn(one, name) ? { allOf: [one[name], shape] } : shape)),
  }
}

function pointedAt(root: JsonObject, reference: string): unknown {
  if (reference !== '#' && !reference.startsWith('#/')) return undefined
  const keys = unescapeUri(reference).split('/').slice(1)
  return keys.reduce<unknown>(
    (found, key) => (found as JsonObject | undefined)?.[key.replaceAll('~1', '/').replaceAll('~0', '~')],
    root,
  )
}
