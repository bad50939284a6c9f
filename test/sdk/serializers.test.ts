import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { serializers } from '../../src/lib/index.js'
import { forAll } from '../support/properties.js'

const { json, jsonWith, text, bytes, gzip } = serializers
const written = (data, serializer = json) => Buffer.from(serializer.encode(data)).toString()
const read = (source, serializer = json) => serializer.decode(Buffer.from(source))

test.each([
  [{ id: 7, tags: ['a'], none: null }, '{"id":7,"tags":["a"],"none":null}'],
  [new Date(0), '{"$hive":"date","value":"1970-01-01T00:00:00.000Z"}'],
  [Buffer.from([0, 255]), '{"$hive":"bytes","value":"AP8="}'],
  [7n, '{"$hive":"bigint","value":"7"}'],
  [{ id: 9007199254740993n, low: -(2n ** 63n) }, '{"id":9007199254740993,"low":-9223372036854775808}'],
  [1e20, '1e+20'],
  [{ $hive: 'date', value: 'mine' }, '{"$hive":"object","value":[["$hive","date"],["value","mine"]]}'],
  [['9007199254740993', 0.1234567890123456], '["9007199254740993",0.1234567890123456]'],
])('the stored form: %#', (data, source) => {
  expect(written(data)).toBe(source)
  expect(read(source)).toEqual(data)
})

test('any value round-trips, also one that looks like a tag', async () => {
  const word = fc.constantFrom(
    '$hive',
    'value',
    'spelled',
    'date',
    'object',
    '1',
    '{"$hive":"spelled","value":"1"}',
  )
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(word, fc.string(), fc.bigInt(), fc.date({ noInvalidDate: true }), fc.constant(null)),
      fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
      fc.uint8Array().map((array) => Buffer.from(array)),
      fc.array(tie('value')),
      fc.dictionary(word, tie('value'), { noNullPrototype: true }),
    ),
  }))
  await forAll(value, (data) => void expect(json.decode(json.encode(data))).toEqual(data))
})

test('registered classes round-trip, and are plain data to a reader that lacks them', () => {
  class Money {
    constructor(cents) {
      this.cents = cents
    }
  }
  const custom = jsonWith(
    { name: 'Money', type: Money, encode: ({ cents }) => cents, decode: (cents) => new Money(cents) },
    { name: 'Set', type: Set, encode: (set) => [...set], decode: (items) => new Set(items) },
  )
  const data = { prices: new Set([new Money(5n)]) }
  expect(read(written(data, custom), custom)).toStrictEqual(data)
  expect(read(written(new Money(5), custom))).toEqual({ $hive: 'class:Money', value: 5 })
})

test.each([
  [() => written({ total: Number.NaN }), '"total" is NaN'],
  [() => written({ at: new Date(Number.NaN) }), '"at" is an invalid date'],
  [() => written(new Map([[1, 2]])), 'it is a Map'],
  [() => written({ error: new RangeError('declined') }), '"error" is an Error'],
  [() => written({ match: /a/ }), '"match" is a RegExp'],
  [() => written({ image: new ArrayBuffer(1) }), '"image" is an ArrayBuffer'],
  [() => written({ order: Promise.resolve(7) }), '"order" is a Promise'],
  [() => read('{"password":hunter2}'), /^it is not JSON$/],
  [() => read('9'.repeat(5000)), 'up to 4300 digits'],
  [() => text.encode(5), 'not a string'],
  [() => text.decode(Buffer.from([255])), 'not UTF-8'],
  [() => bytes.encode('a'), 'not a Uint8Array'],
  [() => read('plain', gzip()), 'not gzip'],
])('refuses what it would lose or misread: %#', (convert, message) => expect(convert).toThrow(message))

test('gzip wraps another serializer, and stops at a limit', () => {
  expect(gzip(text).decode(gzipSync('héllo'))).toBe('héllo')
  expect(gzip().decode(gzip().encode({ at: new Date(1) }))).toEqual({ at: new Date(1) })
  const bomb = Buffer.concat(Array(257).fill(gzipSync(Buffer.alloc(1024 * 1024))))
  expect(() => gzip(bytes).decode(bomb)).toThrow('unzips to over 256 MiB')
})
