// Splits a shape into cases that each have one type or one value, and tells which cases cannot meet.
import { isObject } from '../../values/objects.js'
import { flatten, isSame, merge, type Shape } from './shape.js'

const TYPES = ['null', 'boolean', 'number', 'string', 'array', 'object']
/** A union that holds itself would otherwise be split without end. */
const DEEPEST = 12

/** Each has one `type`, and with `enum` one value. Together they allow all that the shape does. */
export function casesOf(shape: Shape, depth = 0): Shape[] {
  const flat = flatten(shape)
  const union = depth < DEEPEST ? unionIn(flat) : undefined
  if (union) return union.branches.flatMap((branch) => casesOf(merge(union.rest, flatten(branch)), depth + 1))
  const { nullable: _nullable, ...rules } = flat
  const types = typesOf(flat)
  const listed = flat.enum as unknown[] | undefined
  const single = (value: unknown): Shape => ({ ...rules, type: typeOf(value), enum: [value] })
  if (listed) return listed.filter((value) => allowsType(flat, typeOf(value))).map(single)
  return types.flatMap((type): Shape[] => {
    if (type === 'null') return [single(null)]
    return type === 'boolean' ? [single(true), single(false)] : [{ ...rules, type }]
  })
}

export function unionIn(flat: Shape): { branches: Shape[]; rest: Shape; isExclusive: boolean } | undefined {
  const keyword = ['anyOf', 'oneOf'].find((name) => Array.isArray(flat[name]))
  if (!keyword) return undefined
  const { [keyword]: branches, ...rest } = flat
  return { branches: branches as Shape[], rest, isExclusive: keyword === 'oneOf' }
}

export function allowsType(flat: Shape, type: string): boolean {
  const types = typesOf(flat)
  return types.includes(type) || (type === 'integer' && types.includes('number'))
}

/** False when no value of the case can suit the shape, as types, constants or a field that tells them apart show. */
export function mayMeet(sent: Shape, shape: Shape, looksInside = true): boolean {
  return casesOf(shape).some((other) => {
    const isNumeric = [sent.type, other.type].every((type) => type === 'number' || type === 'integer')
    if (sent.type !== other.type && !isNumeric) return false
    if (sent.enum && other.enum) return isSame(sent.enum, other.enum)
    if (sent.type !== 'object' || !looksInside) return true
    return [...requiredIn(sent), ...requiredIn(other)].every((name) => {
      const [mine, theirs] = [fieldIn(sent, name), fieldIn(other, name)]
      return !mine || !theirs || casesOf(mine).some((inner) => mayMeet(inner, theirs, false))
    })
  })
}

export function requiredIn(shape: Shape): string[] {
  return (shape.required as string[] | undefined) ?? []
}

export function fieldIn({ properties }: Shape, name: string): Shape | undefined {
  return isObject(properties) && Object.hasOwn(properties, name) ? (properties[name] as Shape) : undefined
}

function typesOf({ type, nullable }: Shape): string[] {
  return type === undefined ? TYPES : ([type, nullable ? 'null' : []].flat() as string[])
}

function typeOf(value: unknown): string {
  if (value === null) return 'null'
  if (Array.isArray(value)) return 'array'
  return Number.isInteger(value) ? 'integer' : typeof value
}
