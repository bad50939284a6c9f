// Reads what Python's json.loads reads, straight into the text that json.dumps would write for it.
import { isUtf8 } from 'node:buffer'
import { HiveError } from '../../errors.js'
import { asBuffer } from '../../message/payload.js'
import { type Members, writeArray, writeFloat, writeObject, writeString } from './write.js'

/** Python runs out of stack a little short of 1,000 levels. */
export const MAX_DEPTH = 500
/** Python 3.11 and later raise an error for a longer integer, which ends an eventhive subscriber. */
export const MAX_DIGITS = 4300

const PLAIN_STRING = /"[ !#-[\]-~]*"/y
const INTEGER = /-?(?:0|[1-9]\d*)/y
const FRACTION_AND_EXPONENT = /(?:\.\d+)?(?:[eE][+-]?\d+)?/y
const WORD = /true|false|null|NaN|-?Infinity/y

export interface PythonObject {
  /** As Python would write each value. Of a repeated key, the last value counts. */
  members: Members
  /** The same with every number as it was spelled, and the very same map when that changes nothing. */
  spelled: Members
}

/** Throws `invalid_message` for anything but one JSON object, in which `NaN` and `Infinity` count as numbers. */
export function readObject(json: Uint8Array | string): PythonObject {
  if (typeof json !== 'string' && !isUtf8(json)) throw invalid('is not UTF-8 text')
  const text = typeof json === 'string' ? json : asBuffer(json).toString()
  const reader = new Reader(text, false)
  const members = reader.document()
  return { members, spelled: reader.sawOtherSpelling ? new Reader(text, true).document() : members }
}

class Reader {
  sawOtherSpelling = false
  readonly #text: string
  readonly #keepsSpelling: boolean
  #at = 0

  constructor(text: string, keepsSpelling: boolean) {
    this.#text = text
    this.#keepsSpelling = keepsSpelling
  }

  document(): Members {
    if (!this.#takes('{')) throw invalid('is not a JSON object')
    const members = this.#members(1)
    if (this.#peek() !== '') throw this.#malformed()
    return members
  }

  #value(depth: number): string {
    const first = this.#peek()
    if (first === '"') return this.#match(PLAIN_STRING) || writeString(this.#escapedString())
    if (first !== '{' && first !== '[') return this.#scalar()
    if (depth === MAX_DEPTH) throw invalid(`nests deeper than ${MAX_DEPTH} levels`)
    this.#at++
    return first === '{' ? writeObject(this.#members(depth + 1)) : writeArray(this.#items(depth + 1))
  }

  #members(depth: number): Members {
    const members: Members = new Map()
    if (this.#takes('}')) return members
    do {
      if (this.#peek() !== '"') throw this.#malformed()
      const plain = this.#match(PLAIN_STRING)
      const key = plain ? plain.slice(1, -1) : this.#escapedString()
      this.#expect(':')
      members.set(key, this.#value(depth))
    } while (this.#takes(','))
    this.#expect('}')
    return members
  }

  #items(depth: number): string[] {
    const items: string[] = []
    if (this.#takes(']')) return items
    do items.push(this.#value(depth))
    while (this.#takes(','))
    this.#expect(']')
    return items
  }

  #escapedString(): string {
    const text = this.#text
    let end = this.#at + 1
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1
    try {
      const value: string = JSON.parse(text.slice(this.#at, end + 1))
      this.#at = end + 1
      return value
    } catch {
      throw this.#malformed()
    }
  }

  #scalar(): string {
    const integer = this.#match(INTEGER)
    if (!integer) {
      const word = this.#match(WORD)
      if (!word) throw this.#malformed()
      return word
    }
    const rest = this.#match(FRACTION_AND_EXPONENT)
    const spelled = integer + rest
    if (this.#keepsSpelling) return spelled
    const written = rest ? writeFloat(Number(spelled)) : writeInteger(integer)
    this.sawOtherSpelling ||= written !== spelled
    return written
  }

  /** Takes what a sticky pattern matches here, which may be nothing. */
  #match(pattern: RegExp): string {
    const start = this.#at
    pattern.lastIndex = start
    if (pattern.test(this.#text)) this.#at = pattern.lastIndex
    return this.#text.slice(start, this.#at)
  }

  /** The next character after any space, or nothing at the end. */
  #peek(): string {
    for (; ; this.#at++) {
      const next = this.#text.charAt(this.#at)
      if (next !== ' ' && next !== '\n' && next !== '\r' && next !== '\t') return next
    }
  }

  #takes(mark: string): boolean {
    if (this.#peek() !== mark) return false
    this.#at++
    return true
  }

  #expect(mark: string): void {
    if (!this.#takes(mark)) throw this.#malformed()
  }

  #malformed(): HiveError {
    return invalid(`is not valid JSON at character ${this.#at + 1}`)
  }
}

function writeInteger(digits: string): string {
  if (digits.length > MAX_DIGITS + Number(digits.startsWith('-'))) {
    throw invalid(`holds an integer of more than ${MAX_DIGITS} digits`)
  }
  return digits === '-0' ? '0' : digits
}

function invalid(problem: string): HiveError {
  return new HiveError('invalid_message', `the payload ${problem}`, {
    hint: 'An eventhive message is one JSON object that Python can read, such as {"id":7}.',
  })
}
