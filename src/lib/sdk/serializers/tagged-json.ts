// A stored format: see docs/sdk.md. A value that JSON lacks is written {"$hive":KIND,"value":...}.
import { HiveError } from '../../errors.js'
import { jsonTokens } from '../../message/json-text.js'
import { asBuffer } from '../../message/payload.js'
import type { ClassCodec } from './index.js'

const TAG = '$hive'
const CLASS = 'class:'
/** A number to be written as spelled. Only `#replace` can make this text, since it escapes a user's tags. */
const SPELLED = /\{"\$hive":"spelled","value":"([^"]+)"\}/g
const MAY_BE_UNSAFE = /\d{16}/
/** Reading digits takes quadratic time, and no real number needs more. */
const MOST_DIGITS = 4300

const REGISTER = 'or register it with serializers.jsonWith.'
/** What JSON would write as `{}`, or without its substance. */
const OPAQUE = [
  [Map, 'a Map', `Send a list, ${REGISTER}`],
  [Set, 'a Set', `Send a list, ${REGISTER}`],
  [Error, 'an Error', `Send its message, ${REGISTER}`],
  [RegExp, 'a RegExp', `Send its source, ${REGISTER}`],
  [ArrayBuffer, 'an ArrayBuffer', 'Send a Uint8Array.'],
  [Promise, 'a Promise', 'Await it first.'],
] as const

interface Tagged {
  [TAG]: string
  value: unknown
}

export class TaggedJson {
  readonly #classes: ReadonlyMap<string, ClassCodec>

  constructor(classes: readonly ClassCodec[]) {
    this.#classes = new Map(classes.map((codec) => [CLASS + codec.name, codec]))
    if (this.#classes.size < classes.length) {
      throw new HiveError('usage', 'two classes have the same name', { hint: 'Give each a name of its own.' })
    }
  }

  /** Undefined for `undefined`. Throws for a value that JSON would lose, such as NaN or a Map. */
  stringify(data: unknown): string | undefined {
    const format = this
    const json: string | undefined = JSON.stringify(
      data,
      function (this: Record<string, unknown>, key, value) {
        // `value` has been through toJSON, which would make a date a string.
        return format.#replace(this[key], value, key)
      },
    )
    return json?.includes(TAG) ? json.replace(SPELLED, '$1') : json
  }

  /** A whole number that a double cannot hold becomes a bigint. A tag that is not known stays as it is. */
  parse(json: string): unknown {
    const data = parseJson(json)
    const exact = MAY_BE_UNSAFE.test(json) ? tagUnsafeIntegers(json) : json
    if (!exact.includes(TAG)) return data
    return JSON.parse(exact, (_key, value) => (isTagged(value) ? this.#revive(value) : value))
  }

  #replace(original: unknown, value: unknown, key: string): unknown {
    if (typeof original === 'bigint') {
      return tagged(Number.isSafeInteger(Number(original)) ? 'bigint' : 'spelled', String(original))
    }
    if (typeof original === 'number') {
      if (!Number.isFinite(original)) throw lossy(key, String(original), 'Send null or a string.')
      // Spelled out in full, it would come back as a bigint.
      return Math.abs(original) > Number.MAX_SAFE_INTEGER
        ? tagged('spelled', original.toExponential())
        : original
    }
    if (typeof original !== 'object' || original === null) return value
    for (const [kind, codec] of this.#classes) {
      if (original instanceof codec.type) return tagged(kind, codec.encode(original))
    }
    if (original instanceof Date) {
      if (value === null) throw lossy(key, 'an invalid date', 'Send null or a valid date.')
      return tagged('date', original.toISOString())
    }
    if (original instanceof Uint8Array) return tagged('bytes', asBuffer(original).toString('base64'))
    for (const [type, what, hint] of OPAQUE) if (value instanceof type) throw lossy(key, what, hint)
    return hasTag(value) ? tagged('object', Object.entries(value).filter(isWritten)) : value
  }

  #revive(written: Tagged): unknown {
    const { [TAG]: kind, value } = written
    const codec = this.#classes.get(kind)
    if (codec) return codec.decode(value)
    if (kind === 'object' && Array.isArray(value)) return Object.fromEntries(value)
    if (typeof value !== 'string') return written
    if (kind === 'bytes') return Buffer.from(value, 'base64')
    if (kind === 'bigint') return toBigInt(value)
    return kind === 'date' && !Number.isNaN(Date.parse(value)) ? new Date(value) : written
  }
}

function tagged(kind: string, value: unknown): Tagged {
  return { [TAG]: kind, value }
}

export function hasTag(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.hasOwn(value, TAG)
}

function isTagged(value: unknown): value is Tagged {
  return (
    hasTag(value) && typeof value[TAG] === 'string' && 'value' in value && Object.keys(value).length === 2
  )
}

function isWritten([, value]: [string, unknown]): boolean {
  return value !== undefined
}

/** The parser's own message quotes the text, which may be secret. */
function parseJson(json: string): unknown {
  try {
    return JSON.parse(json)
  } catch {
    throw new SyntaxError('it is not JSON')
  }
}

function tagUnsafeIntegers(json: string): string {
  let exact = ''
  let copied = 0
  for (const { text, start } of jsonTokens(json)) {
    if (!/^-?\d{16,}$/.test(text) || Number.isSafeInteger(Number(text))) continue
    exact += json.slice(copied, start) + JSON.stringify(tagged('bigint', text))
    copied = start + text.length
  }
  return exact + json.slice(copied)
}

function toBigInt(digits: string): bigint {
  if (digits.length <= MOST_DIGITS && /^-?\d+$/.test(digits)) return BigInt(digits)
  throw new RangeError(`it has a bigint that is not a whole number of up to ${MOST_DIGITS} digits`)
}

function lossy(key: string, what: string, hint: string): HiveError {
  return new HiveError('invalid_message', `${key ? `"${key}"` : 'it'} is ${what}, which JSON cannot hold`, {
    hint,
  })
}
