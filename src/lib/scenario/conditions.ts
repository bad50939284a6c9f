import { HiveError, messageOf } from '../errors.js'
import { headerPairs } from '../message/headers.js'
import { type PayloadView, viewPayload } from '../message/payload.js'
import { formatRecord, type Recordable } from '../message/record.js'
import { compileWhere } from '../message/where.js'
import { parseExact } from './exact.js'
import type { Conditions } from './format/parts.js'
import type { Scenario } from './load.js'
import type { Difference } from './report.js'
import { difference, subsetDifferences } from './subset.js'

/** How a message differs from what is expected. It matches when the list is empty. */
export type Judge = (message: Recordable) => Difference[]

type Check = (view: PayloadView, message: Recordable) => Difference[]

/** Throws for a bad expression or schema. */
export async function compileConditions(
  { data, text, matches, headers, where, schema }: Conditions,
  scenario: Pick<Scenario, 'path' | 'resolve'>,
): Promise<Judge> {
  const checks: Check[] = []
  if (data !== undefined)
    checks.push(onJson((json) => subsetDifferences(data, parseExact(json.text), ['data'])))
  if (text !== undefined) checks.push(onText(JSON.stringify(text), (actual) => actual === text))
  if (matches !== undefined) {
    const pattern = compilePattern(matches, 'm')
    checks.push(onText(`a match of /${matches}/`, (actual) => pattern.test(actual)))
  }
  for (const [name, value] of headerPairs(headers)) {
    checks.push((_, message) => {
      const values =
        message.headers && Object.hasOwn(message.headers, name) ? message.headers[name] : undefined
      return values?.includes(value) ? [] : [difference(`headers.${name}`, value, values)]
    })
  }
  if (where !== undefined) {
    const holds = await compileWhere(where)
    checks.push((_, message) =>
      holds(message) ? [] : [{ field: 'where', expected: where, actual: 'false' }],
    )
  }
  if (schema !== undefined) {
    const { compileJsonSchema, loadJsonSchema } = await import('../schema/json-schema.js')
    const check = await (typeof schema === 'string'
      ? loadJsonSchema(scenario.resolve(schema))
      : compileJsonSchema(schema, scenario.path))
    checks.push(
      onJson((json) => check(json.value).map((actual) => ({ field: 'schema', expected: 'valid', actual }))),
    )
  }
  return (message) => {
    const view = viewPayload(message.payload)
    return checks.flatMap((check) => check(view, message))
  }
}

/** A message's record as captures see it, with every digit of its numbers. */
export function exactRecord(message: Recordable): unknown {
  return parseExact(formatRecord(message))
}

export function compilePattern(source: string, flags: string): RegExp {
  try {
    return new RegExp(source, flags)
  } catch (error) {
    throw new HiveError('usage', messageOf(error), {
      hint: 'Put a backslash before any of ( [ { * + ? that is meant as text.',
    })
  }
}

function onJson(check: (json: { text: string; value: unknown }) => Difference[]): Check {
  return (view) =>
    view.kind === 'json' ? check(view) : [{ field: 'data', expected: 'JSON', actual: view.kind }]
}

function onText(expected: string, holds: (text: string) => boolean): Check {
  return (view) => {
    if (view.kind === 'binary') return [{ field: 'text', expected, actual: 'binary' }]
    return holds(view.text) ? [] : [{ field: 'text', expected, actual: JSON.stringify(view.text) }]
  }
}
