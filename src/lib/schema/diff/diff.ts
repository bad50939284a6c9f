import { compileBundled } from '../json-schema.js'
import type { SchemaRecord } from '../record.js'
import type { Part } from '../types.js'
import { gapsBetween } from './gaps.js'
import { isSame, type Shape, shapeOf } from './shape.js'

/** Readers that still have the old schema get what the new allows. Writers that still have it meet the new. */
export const SIDES = ['readers', 'writers'] as const
export type Side = (typeof SIDES)[number]

export interface Difference {
  name: string
  /** `unknown` is a change that may break, where the comparison cannot tell. */
  verdict: 'breaking' | 'unknown' | 'compatible'
  /** Whom it breaks, or may break. */
  breaks?: Side
  /** `data.items[].sku`, or `reply.total`. */
  field?: string
  message: string
}

/** Every change between two sets of schemas, by event. Throws `config` for a schema that cannot be used. */
export function diffRecords(before: readonly SchemaRecord[], after: readonly SchemaRecord[]): Difference[] {
  const names = new Set([...before, ...after].map(({ name }) => name))
  const find = (records: readonly SchemaRecord[], name: string): SchemaRecord | undefined =>
    records.find((record) => record.name === name)
  return [...names].sort().flatMap((name) => diffEvent(name, find(before, name), find(after, name)))
}

function diffEvent(
  name: string,
  old: SchemaRecord | undefined,
  next: SchemaRecord | undefined,
): Difference[] {
  const breaksAll = (message: string): Difference[] =>
    SIDES.map((breaks) => ({ name, verdict: 'breaking', breaks, message }))
  if (!old) return [{ name, verdict: 'compatible', message: 'added' }]
  if (!next) return breaksAll('removed')
  if (old.media_type !== next.media_type) return breaksAll('its media type changed')
  const found = [...diffPart(old, next, 'schema'), ...diffPart(old, next, 'reply')]
  if (found.length > 0) return found
  return isSame([old.schema, old.reply], [next.schema, next.reply])
    ? []
    : [{ name, verdict: 'compatible', message: 'changed' }]
}

function* diffPart(old: SchemaRecord, next: SchemaRecord, part: Part): Generator<Difference> {
  const shapeIn = ({ name, [part]: schema = {} }: SchemaRecord): Shape => {
    compileBundled(schema, name)
    return shapeOf(schema)
  }
  const [before, after] = [shapeIn(old), shapeIn(next)]
  for (const [breaks, gaps, allowing, refusing] of [
    ['readers', gapsBetween(after, before), 'new', 'old'],
    ['writers', gapsBetween(before, after), 'old', 'new'],
  ] as const) {
    for (const { field, what, isSure } of gaps) {
      yield {
        name: old.name,
        verdict: isSure ? 'breaking' : 'unknown',
        breaks,
        field: part === 'reply' ? field.replace('data', part) : field,
        message: isSure
          ? `the ${allowing} schema allows ${what}, and the ${refusing} one does not`
          : `cannot tell whether the ${allowing} schema allows ${what}`,
      }
    }
  }
}
