import { randomBytes } from 'node:crypto'
import { HiveError } from '../errors.js'
import { compileQuery } from '../message/where.js'
import { formatExact, mapScalars } from './exact.js'

/** A captured value is known only at run time, so the file is read with a word in its place that no text holds. */
const WORD = `captured${randomBytes(8).toString('hex')}`
const STAND_IN = new RegExp(`${WORD}x([0-9a-f]+)x`, 'g')

export function standInFor(name: string): string {
  return `${WORD}x${Buffer.from(name).toString('hex')}x`
}

/** The names of the captured values that a text uses. */
export function capturesIn(text: string): string[] {
  return Array.from(text.matchAll(STAND_IN), ([, hex = '']) => nameOf(hex))
}

/** With its tags, as it was written. */
export function asWritten(text: string): string {
  return text.replace(STAND_IN, (_, hex: string) => `{{${nameOf(hex)}}}`)
}

/** A pattern for every topic that this one could become. A captured value may be several tokens. */
export function widened(topic: string, separator: string): string {
  const tokens = topic.split(separator)
  const first = tokens.findIndex((token) => token.includes(WORD))
  return first === -1 ? topic : [...tokens.slice(0, first), '>'].join(separator)
}

/** True for a place in a step or stub that holds any JSON, as against text or a setting. */
export function holdsJson(path: readonly PropertyKey[]): boolean {
  const owner = path.find((key) =>
    ['data', 'reply', 'schema', 'headers', 'reply_headers', 'env', 'capture'].includes(String(key)),
  )
  return owner === 'data' || owner === 'reply'
}

export class Captures {
  readonly #values = new Map<string, unknown>()

  /** Evaluates each expression on `record`. Throws `unmet` when one finds nothing. */
  async take(expressions: Record<string, string> | undefined, record: () => unknown): Promise<void> {
    for (const [name, expression] of Object.entries(expressions ?? {})) {
      const value = (await compileQuery(expression))(record())
      if (value === null || value === undefined) {
        throw new HiveError('unmet', `cannot capture ${name}: ${expression} found nothing`, {
          hint: 'The expression starts at the record, as in data.id or headers.Trace[0].',
        })
      }
      this.#values.set(name, value)
    }
  }

  /** A copy with the values put in. In JSON, a tag that is a whole value keeps the captured type. */
  fill<Value>(value: Value): Value {
    const text = (written: string): string =>
      written.replace(STAND_IN, (_, hex: string) => {
        const captured = this.#values.get(nameOf(hex))
        return typeof captured === 'string' ? captured : formatExact(captured)
      })
    const scalar = (written: unknown, path: PropertyKey[]): unknown => {
      if (typeof written !== 'string') return written
      const [name] = capturesIn(written)
      const isWhole = name !== undefined && written === standInFor(name)
      return isWhole && holdsJson(path) ? this.#values.get(name) : text(written)
    }
    return mapScalars(value, scalar, text) as Value
  }
}

function nameOf(hex: string): string {
  return Buffer.from(hex, 'hex').toString()
}
