import fc from 'fast-check'
import { expect, test } from 'vitest'
import { MAX_DEPTH, MAX_DIGITS, readObject } from '../../src/lib/crypto/python-json/read.js'
import { onOneLine, writeFloat, writeObject } from '../../src/lib/crypto/python-json/write.js'
import { forAll } from '../support/properties.js'
import { objectText, refusal } from './support.js'

const dumps = (json) => writeObject(readObject(json).members)

test.each([
  ['10.0', '10.0'],
  ['1.50', '1.5'],
  ['1E2', '100.0'],
  ['0.0001', '0.0001'],
  ['0.00001', '1e-05'],
  ['1e-7', '1e-07'],
  ['9999999999999998.0', '9999999999999998.0'],
  ['1e16', '1e+16'],
  ['5e-324', '5e-324'],
  ['1e999', 'Infinity'],
  ['-1e-999', '-0.0'],
  ['-0', '0'],
  ['123456789012345678901234567890', '123456789012345678901234567890'],
  ['NaN', 'NaN'],
  ['-Infinity', '-Infinity'],
  ['"é🐝\x7f"', String.raw`"\u00e9\ud83d\udc1d\u007f"`],
  [String.raw`"\/\u0041\u000A\u001F\uD83D"`, String.raw`"/A\n\u001f\ud83d"`],
])('%s is written as %s', (given, written) => {
  expect(dumps(`{"v": ${given}}`)).toBe(`{\n"v":${written}\n}`)
})

test('puts each item on a line, and empty containers on one', () => {
  expect(dumps('{"b":[1,[],{}],"a":{"c":null}}')).toBe('{\n"a":{\n"c":null\n},\n"b":[\n1,\n[],\n{}\n]\n}')
})

test('orders keys by code point, and keeps the last value of a repeated one', () => {
  expect(onOneLine(dumps('{"🐝":1,"\uffff":2,"9":3,"10":4,"a":5,"\\u0061":6,"__proto__":7,"":8}'))).toBe(
    String.raw`{"":8,"10":4,"9":3,"__proto__":7,"a":6,"\uffff":2,"\ud83d\udc1d":1}`,
  )
})

test('also gives the numbers as they were spelled', () => {
  expect(onOneLine(writeObject(readObject('{"b":[1.50,-0],"a":1E400}').spelled))).toBe(
    '{"a":1E400,"b":[1.50,-0]}',
  )
})

test.each([
  '{',
  '{"a":1,}',
  '{"a":01}',
  '{"a":1.}',
  '{"a":-NaN}',
  '{"a":"\n"}',
  '{"a":"\\x"}',
  '{a:1}',
  '{}{}',
])('refuses %j', (text) => expect(() => readObject(text)).toThrow(refusal(/not valid JSON at character \d/)))

test.each(['', '[]', '7', '\ufeff{}'])('%j is not an object', (text) => {
  expect(() => readObject(text)).toThrow(refusal(/not a JSON object/))
})

test('refuses bytes that are not UTF-8', () => {
  expect(() => readObject(Buffer.from('{"a":"\xe9"}', 'latin1'))).toThrow(refusal(/not UTF-8/))
})

test('stops at its limits for nesting and digits', () => {
  const nested = (depth) => `{"a":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`
  expect(onOneLine(dumps(nested(MAX_DEPTH)))).toBe(nested(MAX_DEPTH))
  expect(() => dumps(nested(MAX_DEPTH + 1))).toThrow(refusal(/deeper than 500/))
  expect(() => dumps('{"a":'.repeat(1e6))).toThrow(refusal(/deeper than 500/))
  expect(dumps(`{"a":-${'9'.repeat(MAX_DIGITS)}}`)).toContain('9'.repeat(MAX_DIGITS))
  expect(() => dumps(`{"a":${'9'.repeat(MAX_DIGITS + 1)}}`)).toThrow(refusal(/more than 4300 digits/))
})

test('reads a string of many megabytes', () => {
  const long = 'x'.repeat(10e6)
  const written = dumps(`{"a":"${long}","b":"${long}é"}`)
  expect(written.replaceAll(long, 'x')).toBe('{\n"a":"x",\n"b":"x\\u00e9"\n}')
})

test('every float reads back as itself', async () => {
  await forAll(fc.double(), (value) => expect(Number(writeFloat(value))).toBe(value))
})

test('what it writes is ASCII, and either spelling is written the same again', async () => {
  await forAll(objectText, (text) => {
    const written = dumps(text)
    expect(written).toMatch(/^[\n -~]+$/)
    expect(dumps(written)).toBe(written)
    expect(dumps(onOneLine(writeObject(readObject(text).spelled)))).toBe(written)
  })
})

test('agrees with JSON.parse on which edits break a text, and on the value of the rest', async () => {
  const object = fc.json({ maxDepth: 3 }).map((value) => `{"v":${value}}`)
  const edit = fc.constantFrom('', ...'{}[]",:\\ -.e0')
  await forAll(
    fc.tuple(object, fc.nat(), edit),
    ([whole, place, replacement]) => {
      const at = place % whole.length
      const text = whole.slice(0, at) + replacement + whole.slice(at + 1)
      let value
      try {
        value = JSON.parse(text)
      } catch {
        expect(() => readObject(text)).toThrow(refusal(/JSON/))
        return
      }
      expect(JSON.parse(writeObject(readObject(text).spelled))).toEqual(value)
    },
    1000,
  )
})
