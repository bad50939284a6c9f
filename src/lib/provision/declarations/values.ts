// The kinds of value in a declaration, as people write them.
import * as z from 'zod'
import { parsedBy } from '../../config/schema/units.js'
import { HiveError } from '../../errors.js'
import { TopicPattern } from '../../message/topic.js'
import { BROKER_NAME } from '../../transport/topology.js'
import { parseDuration } from '../../units/duration.js'
import { parseSize } from '../../units/size.js'
import { didYouMean } from '../../values/suggest.js'

const UNLIMITED = /^(-1|unlimited|none)$/i
/** JetStream counts nanoseconds in 64 bits, which last 292 years. */
const LONGEST = parseDuration('100000d')
const scalar = z.union([z.string(), z.number()])

export const duration = scalar.transform(parsedBy(brokerDuration, 'is not a duration'))

export const ageLimit = scalar.transform(
  parsedBy((text) => (UNLIMITED.test(text) ? 0 : brokerDuration(text)), 'is not a duration'),
)

export const sizeLimit = scalar.transform(
  parsedBy((text) => (UNLIMITED.test(text) ? -1 : parseSize(text) || -1), 'is not a size'),
)

/** JetStream reads 0 as no limit in most fields. Where it does not, `least` is 1. */
export function countLimit(least: 0 | 1 = 0) {
  const parse = (text: string): number => {
    if (UNLIMITED.test(text)) return -1
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text) || -1
    throw advice('Write a whole number above 0, or `unlimited`.')
  }
  return scalar.transform(parsedBy(parse, 'is not a limit'))
}

export const topic = z.string().transform(parsedBy((text) => new TopicPattern(text).text, 'is not a topic'))

/** The empty filter takes every topic. */
export const filter = z
  .string()
  .transform(parsedBy((text) => text && new TopicPattern(text).text, 'is not a topic'))

export const time = z.string().transform(parsedBy(isoTime, 'is not a time'))

export const brokerName = z
  .string()
  .regex(BROKER_NAME, 'must be 1 to 255 characters, with no space, dot, *, > or slash')

/** A name that becomes a token of a topic. */
export const tokenName = z.string().regex(/^[\w-]+$/, 'must be letters, digits, - and _')

/** One of `words` or of their `aliases`, whatever its case and separators: `WorkQueuePolicy`, `work-queue`. */
export function choice<const Word extends string>(
  words: Word[],
  aliases: Record<string, NoInfer<Word>> = {},
) {
  const squash = (text: string): string => text.toLowerCase().replace(/[-_ ]|policy$|storage$/g, '')
  const meanings = new Map([
    ...words.map((word) => [squash(word), word] as const),
    ...Object.entries(aliases),
  ])
  const parse = (text: string): Word => {
    const word = meanings.get(squash(text))
    if (word) return word
    throw advice(didYouMean(text, words))
  }
  return z
    .string()
    .meta({ examples: words })
    .transform(parsedBy(parse, `must be one of: ${words.join(', ')}`))
}

function brokerDuration(text: string): number {
  if (/^\d{10,}$/.test(text)) throw advice('A bare number is seconds, not nanoseconds. Write 30s or 14d.')
  const milliseconds = parseDuration(text)
  if (milliseconds > LONGEST) throw advice('Write at most 100000d.')
  return milliseconds
}

function isoTime(text: string): string {
  const hasZone = /^\d{4}-\d\d-\d\d(T.+(Z|[+-]\d\d:\d\d))?$/.test(text)
  if (hasZone && !Number.isNaN(Date.parse(text))) return new Date(text).toISOString()
  throw advice('Write it with its zone, such as 2026-01-05T10:00:00Z.')
}

/** `parsedBy` keeps only the hint of what a parser throws. */
function advice(hint: string | undefined): HiveError {
  return new HiveError('config', 'invalid value', { hint })
}
