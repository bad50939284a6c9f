// Recognises JSON in bytes, several times as fast as decoding and parsing it.
// Each `…End` takes the index where something starts, and gives the index after it or FAILED.
import { isUtf8 } from 'node:buffer'

const FAILED = -1
const DEEPEST = 64

const SPACE = 0x20
const QUOTE = 0x22
const PLUS = 0x2b
const COMMA = 0x2c
const MINUS = 0x2d
const DOT = 0x2e
const ZERO = 0x30
const NINE = 0x39
const COLON = 0x3a
const UPPER_E = 0x45
const OPEN_ARRAY = 0x5b
const BACKSLASH = 0x5c
const CLOSE_ARRAY = 0x5d
const LOWER_E = 0x65
const LOWER_U = 0x75
const OPEN_OBJECT = 0x7b
export const CLOSE_OBJECT = 0x7d
const NOT_ASCII = 0x80

const LITERALS = ['true', 'false', 'null'].map((word) => Buffer.from(word))
const ESCAPED = new Set(Buffer.from('"\\/bfnrt'))
const HEX = new Set(Buffer.from('0123456789abcdefABCDEF'))

/**
 * True only for valid JSON on one line, with no space at either end. It is also false for the rare JSON
 * that has tabs between its tokens or nests very deep.
 */
export function isPlainJson(bytes: Uint8Array): boolean {
  return valueEnd(bytes, 0, 0) === bytes.length
}

function valueEnd(bytes: Uint8Array, start: number, depth: number): number {
  const first = bytes[start]
  if (first === QUOTE) return stringEnd(bytes, start)
  if (first === OPEN_OBJECT) return listEnd(bytes, start, CLOSE_OBJECT, depth + 1)
  if (first === OPEN_ARRAY) return listEnd(bytes, start, CLOSE_ARRAY, depth + 1)
  if (first === MINUS || isDigit(first)) return numberEnd(bytes, start)
  const literal = LITERALS.find((word) => word.every((byte, index) => bytes[start + index] === byte))
  return literal ? start + literal.length : FAILED
}

/** An array's values, or an object's members. */
function listEnd(bytes: Uint8Array, start: number, close: number, depth: number): number {
  if (depth > DEEPEST) return FAILED
  let at = spacesEnd(bytes, start + 1)
  if (bytes[at] === close) return at + 1
  while (true) {
    if (close === CLOSE_OBJECT) at = keyEnd(bytes, at)
    if (at !== FAILED) at = valueEnd(bytes, at, depth)
    if (at === FAILED) return FAILED
    at = spacesEnd(bytes, at)
    if (bytes[at] !== COMMA) return bytes[at] === close ? at + 1 : FAILED
    at = spacesEnd(bytes, at + 1)
  }
}

/** With its colon, and the spaces around that. */
function keyEnd(bytes: Uint8Array, start: number): number {
  const end = bytes[start] === QUOTE ? stringEnd(bytes, start) : FAILED
  if (end === FAILED) return FAILED
  const colon = spacesEnd(bytes, end)
  return bytes[colon] === COLON ? spacesEnd(bytes, colon + 1) : FAILED
}

function stringEnd(bytes: Uint8Array, start: number): number {
  const { length } = bytes
  let bits = 0
  for (let at = start + 1; at < length; at++) {
    const byte = bytes[at] as number
    if (byte === QUOTE) return bits < NOT_ASCII || isUtf8(bytes.subarray(start, at)) ? at + 1 : FAILED
    bits |= byte
    if (byte < SPACE || (byte === BACKSLASH && !isEscape(bytes, ++at))) break
  }
  return FAILED
}

/** Of what follows a backslash. */
function isEscape(bytes: Uint8Array, at: number): boolean {
  if (bytes[at] !== LOWER_U) return ESCAPED.has(bytes[at] ?? 0)
  return [1, 2, 3, 4].every((offset) => HEX.has(bytes[at + offset] ?? 0))
}

function numberEnd(bytes: Uint8Array, start: number): number {
  let at = bytes[start] === MINUS ? start + 1 : start
  at = bytes[at] === ZERO ? at + 1 : digitsEnd(bytes, at)
  if (at !== FAILED && bytes[at] === DOT) at = digitsEnd(bytes, at + 1)
  if (at === FAILED || (bytes[at] !== LOWER_E && bytes[at] !== UPPER_E)) return at
  return digitsEnd(bytes, bytes[at + 1] === PLUS || bytes[at + 1] === MINUS ? at + 2 : at + 1)
}

function digitsEnd(bytes: Uint8Array, start: number): number {
  let at = start
  while (isDigit(bytes[at])) at++
  return at > start ? at : FAILED
}

function spacesEnd(bytes: Uint8Array, start: number): number {
  let at = start
  while (bytes[at] === SPACE) at++
  return at
}

function isDigit(byte: number | undefined): boolean {
  return byte !== undefined && byte >= ZERO && byte <= NINE
}
