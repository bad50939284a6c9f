// JSON values in which a number that a double cannot hold, such as a 64-bit id, keeps every digit.
import { compareNumber, isNumber, isSafeNumber, LosslessNumber, parse, stringify } from 'lossless-json'
import { HiveError } from '../errors.js'
import { DEEPEST_JSON, nestsTooDeep } from '../message/json-text.js'
import { isObject } from '../values/objects.js'

/** Throws `unmet` for JSON that is too deep to look into: calling it no match would let `expect_none` pass. */
export function parseExact(json: string): unknown {
  if (nestsTooDeep(json)) {
    throw new HiveError('unmet', `cannot look into JSON that nests deeper than ${DEEPEST_JSON} levels`, {
      hint: 'Check it with `text` or `matches`, and capture nothing from it.',
    })
  }
  return parse(json, null, { parseNumber: exactNumber, onDuplicateKey: ({ newValue }) => newValue })
}

export function formatExact(value: unknown): string {
  return stringify(value) ?? 'null'
}

/** A YAML number with all its digits. A spelling that JSON lacks, such as 0x10, gives `value`. */
export function numberAsSpelled(spelling: string, value: number): unknown {
  return isNumber(spelling) ? new LosslessNumber(spelling) : value
}

/** By value, so that 1.0 is 1. */
export function isSameScalar(one: unknown, other: unknown): boolean {
  return isNumeric(one) && isNumeric(other) ? compareNumber(String(one), String(other)) === 0 : one === other
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return isObject(value) && !isNumeric(value)
}

/** A copy with each scalar replaced, and each key too if `renamed` is given. */
export function mapScalars(
  value: unknown,
  replaced: (scalar: unknown, path: PropertyKey[]) => unknown,
  renamed: (key: string, path: PropertyKey[]) => string = (key) => key,
): unknown {
  const copy = (part: unknown, path: PropertyKey[]): unknown => {
    if (Array.isArray(part)) return part.map((item, index) => copy(item, [...path, index]))
    if (!isMapping(part)) return replaced(part, path)
    return Object.fromEntries(
      Object.entries(part).map(([key, item]) => [renamed(key, path), copy(item, [...path, key])]),
    )
  }
  return copy(value, [])
}

function exactNumber(text: string): number | LosslessNumber {
  return isSafeNumber(text) ? Number(text) : new LosslessNumber(text)
}

function isNumeric(value: unknown): value is number | LosslessNumber {
  return typeof value === 'number' || value instanceof LosslessNumber
}
