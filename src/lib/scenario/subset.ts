import { formatPath, type KeyPath } from '../config/yaml/problems.js'
import { formatExact, isMapping, isSameScalar } from './exact.js'
import type { Difference } from './report.js'

/** Where `actual` lacks what `expected` has. A mapping may have more keys; a list must have the same length. */
export function subsetDifferences(expected: unknown, actual: unknown, path: KeyPath): Difference[] {
  if (isMapping(expected) && isMapping(actual)) {
    return Object.entries(expected).flatMap(([key, value]) =>
      subsetDifferences(value, Object.hasOwn(actual, key) ? actual[key] : undefined, [...path, key]),
    )
  }
  if (Array.isArray(expected) && Array.isArray(actual) && expected.length === actual.length) {
    return expected.flatMap((item, index) => subsetDifferences(item, actual[index], [...path, index]))
  }
  return isSameScalar(expected, actual) ? [] : [difference(formatPath(path), expected, actual)]
}

export function difference(field: string, expected: unknown, actual: unknown): Difference {
  return {
    field,
    expected: formatExact(expected),
    actual: actual === undefined ? 'missing' : formatExact(actual),
  }
}
