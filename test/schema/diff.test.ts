import fc from 'fast-check'
import { expect, test } from 'vitest'
import { diffRecords } from '../../src/lib/schema/diff/diff.js'
import { compileBundled } from '../../src/lib/schema/json-schema.js'
import { forAll } from '../support/properties.js'

const event = (fields) => [{ version: 1, name: 'e', ...fields }]
const diff = (old, next) => diffRecords(event({ schema: old }), event({ schema: next }))
/** `readers data.id`, with a ? after a side that it cannot judge. */
const effects = (old, next) => [
  ...new Set(
    diff(old, next).flatMap(({ verdict, breaks, field }) =>
      breaks ? `${breaks}${verdict === 'unknown' ? '?' : ''} ${field}` : [],
    ),
  ),
]

const [string, integer, number] = ['string', 'integer', 'number'].map((type) => ({ type }))
const object = (properties, required = [], more = {}) => ({ type: 'object', properties, required, ...more })
const closed = (properties) => object(properties, [], { additionalProperties: false })
const kind = (name, fields = {}) => object({ kind: { const: name }, ...fields }, ['kind'])
const tree = (value) => object({ value, children: { type: 'array', items: { $ref: '#' } } })
const referring = (id) => ({ ...object({ id: { $ref: '#/$defs/id' } }), $defs: { id } })

// In each the second allows less, so it breaks writers; and going back breaks readers.
test.each([
  ['a field becomes required', object({ id: string }), object({ id: string }, ['id']), 'data.id'],
  ['a required field is added', object({}), object({ id: string }, ['id']), 'data.id'],
  ['a type is dropped', { type: ['string', 'null'] }, string, 'data'],
  ['numbers become whole', number, integer, 'data'],
  ['a value is dropped', { enum: ['a', 'b'] }, { enum: ['a'] }, 'data'],
  ['text becomes a list of values', string, { type: 'string', enum: ['a'] }, 'data'],
  ['a maximum falls', { ...number, maximum: 9 }, { ...number, maximum: 5 }, 'data'],
  ['a minimum opens', { ...number, minimum: 0 }, { ...number, exclusiveMinimum: 0 }, 'data'],
  ['text gets shorter', string, { ...string, maxLength: 3 }, 'data'],
  ['a format is added', string, { ...string, format: 'email' }, 'data'],
  ['items narrow', { type: 'array', items: number }, { type: 'array', items: integer }, 'data[]'],
  ['a closed object loses a field', closed({ a: string }), closed({}), 'data.a'],
  ['an object closes', object({}), closed({}), 'data.*'],
  ['a definition narrows', referring(number), referring(integer), 'data.id'],
  ['a recursive schema narrows', tree(number), tree(integer), 'data.value'],
  ['a choice is dropped', { oneOf: [kind('a'), kind('b')] }, { oneOf: [kind('a')] }, 'data'],
  [
    'one choice narrows',
    { oneOf: [kind('a'), kind('b', { n: number })] },
    { oneOf: [kind('a'), kind('b', { n: integer })] },
    'data.n',
  ],
  [
    'allOf gains a part',
    { allOf: [object({ a: string })] },
    { allOf: [object({ a: string }), object({}, ['a'])] },
    'data.a',
  ],
])('%s', (_name, wide, narrow, field) => {
  expect(effects(wide, narrow)).toEqual([`writers ${field}`])
  expect(effects(narrow, wide)).toEqual([`readers ${field}`])
})

test.each([
  ['an optional field of an open object', object({ a: string }), object({ a: string, b: string })],
  ['annotations', string, { ...string, description: 'x', default: 'y', examples: ['z'] }],
  ['the spelling of a bound', { ...integer, exclusiveMinimum: 0 }, { ...integer, minimum: 1 }],
  ['the spelling of a union', { type: ['string', 'null'] }, { anyOf: [{ type: 'null' }, string] }],
  ['a move into $defs', object({ id: string }), referring(string)],
  [
    'a change beside an unchanged not',
    { ...object({}), not: { required: ['x'] } },
    { ...object({ a: string }), not: { required: ['x'] } },
  ],
])('%s breaks nobody', (_name, one, other) => {
  expect([...diff(one, other), ...diff(other, one)].map(({ verdict }) => verdict)).toEqual([
    'compatible',
    'compatible',
  ])
})

test.each([
  [
    { ...string, pattern: '^a' },
    { ...string, pattern: '^[a]' },
  ],
  [
    { ...string, not: { const: 'a' } },
    { ...string, not: { const: 'b' } },
  ],
  [
    { type: 'array', prefixItems: [string] },
    { type: 'array', prefixItems: [integer] },
  ],
  [
    { $ref: '#a', $defs: { a: { $anchor: 'a', ...string } } },
    { $ref: '#a', $defs: { a: { $anchor: 'a', ...integer } } },
  ],
])('says when it cannot tell: %j', (old, next) => {
  expect(effects(old, next)).toEqual(['readers? data', 'writers? data'])
})

test('compares events and replies, in words that name the direction', () => {
  expect(diff(string, string)).toEqual([])
  expect(diffRecords([], event({}))).toEqual([{ name: 'e', verdict: 'compatible', message: 'added' }])
  expect(diffRecords(event({}), []).map(({ breaks }) => breaks)).toEqual(['readers', 'writers'])
  expect(diffRecords(event({}), event({ media_type: 'application/gzip' }))).toHaveLength(2)
  expect(diffRecords(event({ reply: object({}, ['total']) }), event({ reply: object({}) }))).toEqual([
    {
      name: 'e',
      verdict: 'breaking',
      breaks: 'readers',
      field: 'reply.total',
      message: 'the new schema allows leaving it out, and the old one does not',
    },
  ])
})

test('a change that it passes refuses no value that was valid', async () => {
  const scalars = [null, true, -1, 0, 0.5, 1, 2, '', 'a', 'ab']
  const values = [...scalars, [], {}, [1, 1], ...scalars.flatMap((value) => [[value], { a: value }])]
  const small = fc.integer({ min: 0, max: 2 })
  const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true })
  const type = fc.constantFrom('null', 'boolean', 'integer', 'number', 'string', 'array', 'object')
  const leaf = fc.oneof(
    some({ type, minimum: small, exclusiveMaximum: small }),
    some({ type, maxLength: small, minItems: small, uniqueItems: fc.boolean() }),
    some({ enum: fc.subarray(values, { minLength: 1, maxLength: 2 }) }),
  )
  const pair = fc.tuple(leaf, leaf)
  const schema = fc.oneof(
    leaf,
    ...['anyOf', 'oneOf', 'allOf'].map((keyword) => pair.map((parts) => ({ [keyword]: parts }))),
    some({ type, not: leaf, items: leaf }),
    fc.tuple(leaf, fc.boolean()).map(([a, isRequired]) => object({ a }, isRequired ? ['a'] : [])),
  )
  let passed = 0
  await forAll(
    fc.tuple(schema, schema),
    ([old, next]) => {
      if (diff(old, next).some(({ breaks }) => breaks === 'writers')) return
      passed++
      const [before, after] = [old, next].map((one) => compileBundled(one, 'test'))
      // A writer is taken to send no field that its schema does not name.
      const sent = values.filter(
        (value) => before(value).length === 0 && (value?.a === undefined || old.properties),
      )
      expect(sent.filter((value) => after(value).length > 0)).toEqual([])
    },
    400,
  )
  expect(passed).toBeGreaterThan(20)
})
