import fc from 'fast-check'
import { expect, test } from 'vitest'
import { isPlainJson } from '../../src/lib/message/json-bytes.js'
import { isJson } from '../../src/lib/message/json-text.js'
import { forAll, soupOf } from '../support/properties.js'

const PIECES = [...'{}[],:"\\/-+.019eEuaFg \t\n\0é', '"a"', 'true', 'fals', 'null', '\\u00e9']

const agreesWithParse = (text) =>
  expect(isPlainJson(Buffer.from(text))).toBe(isJson(text) && !/^ | $|[\t\r\n]/.test(text))

test('it takes what JSON.stringify writes', () =>
  forAll(fc.json({ maxDepth: 8 }), (text) => expect(isPlainJson(Buffer.from(text))).toBe(true)))

test('it agrees with JSON.parse on a soup of tokens', () =>
  forAll(soupOf(...PIECES), agreesWithParse, 20_000))

test('it agrees with JSON.parse on every small change to a document', () => {
  const document = '{"a\\u00e9\\n": [-0.5e+10, 10E2, true, false, {}, [ ]], "b" : {"c":null}}'
  for (let at = 0; at <= document.length; at++) {
    const [before, after] = [document.slice(0, at), document.slice(at)]
    agreesWithParse(before)
    for (const piece of ['', ...PIECES]) {
      agreesWithParse(before + piece + after)
      agreesWithParse(before + piece + after.slice(1))
    }
  }
})

test('it leaves broken UTF-8 and deep nesting to the slow way', () => {
  expect(isPlainJson(Buffer.from([0x22, 0xff, 0x22]))).toBe(false)
  expect(isPlainJson(Buffer.from(`${'['.repeat(20_000)}${']'.repeat(20_000)}`))).toBe(false)
})
