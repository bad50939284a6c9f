import fc from 'fast-check'
import { expect } from 'vitest'

export function refusal(reason, code = 'invalid_message') {
  return expect.objectContaining({ code, message: expect.stringMatching(reason) })
}

/** A copy of `bytes` for each of its bits, with that one flipped. */
export function* withEachBitFlipped(bytes) {
  for (let bit = 0; bit < bytes.length * 8; bit++) {
    const copy = Buffer.from(bytes)
    copy[bit >> 3] ^= 1 << (bit & 7)
    yield copy
  }
}

const digits = fc.stringMatching(/^\d{1,25}$/)
const number = fc.oneof(
  fc.double().map(String),
  fc.double({ min: -1e17, max: 1e17, noNaN: true }).map((value) => value.toExponential()),
  fc.bigInt().map(String),
  fc.stringMatching(/^-?(0|[1-9]\d{0,20})(\.\d{1,22})?([eE][+-]?\d{1,3})?$/),
  fc.tuple(fc.integer({ min: 0, max: 7 }), digits).map(([zeros, rest]) => `0.${'0'.repeat(zeros)}${rest}`),
)

// The units where escaping, or code-point order, is easy to get wrong.
const awkward = fc.constantFrom(...'a1"\\/\n\0\x7fé\u2028\uffff🐝', '\ud83d', '\udc1d')
const string = fc
  .tuple(fc.oneof(fc.string({ unit: awkward, maxLength: 3 }), fc.string({ unit: 'binary' })), fc.boolean())
  .map(([text, escaped]) => (escaped ? escapeAll(text) : JSON.stringify(text)))
const space = fc.constantFrom('', '', ' ', '\n', '\t\r')

/** The text of an object that Python reads, in any spelling, with repeated keys, NaN and lone surrogates. */
export const objectText = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    number,
    string,
    fc.constantFrom('true', 'false', 'null', '-0', '-0.0'),
    fc.array(tie('value'), { maxLength: 4 }).map((items) => `[${items.join(' ,')}]`),
    tie('object'),
  ),
  object: fc
    .array(fc.tuple(space, string, space, tie('value')), { maxLength: 6 })
    .map((members) => `{${members.map(([a, key, b, value]) => `${a}${key}${b}:${a}${value}${b}`)}}`),
})).object

function escapeAll(text) {
  const units = text.split('').map((unit) => unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0'))
  return `"${units.map((unit) => `\\u${unit}`).join('')}"`
}
