import * as z from 'zod'
import { HiveError } from '../../errors.js'
import { parseDuration } from '../../units/duration.js'
import { parseSize } from '../../units/size.js'

/** Milliseconds, from `500ms` or `1h30m`. A bare number is seconds. */
export const duration = z
  .union([z.string(), z.number()])
  .transform(parsedBy(parseDuration, 'is not a duration'))
  .describe('A duration, such as 500ms, 6s or 1h30m. A bare number is seconds')

/** Bytes, from `512` or `64KB`. */
export const size = z
  .union([z.string(), z.number()])
  .transform(parsedBy(parseSize, 'is not a size'))
  .describe('A size, such as 512, 64KB or 1.5GB')

/** A transform from a parser that throws `HiveError`. Its hint is kept; its message, which quotes the value, is not. */
export function parsedBy<Value>(
  parse: (text: string) => Value,
  message: string,
): (input: string | number, context: z.RefinementCtx) => Value {
  return (input, context) => {
    try {
      return parse(String(input))
    } catch (error) {
      if (!(error instanceof HiveError)) throw error
      context.addIssue({ code: 'custom', message, params: { hint: error.hint } })
      return z.NEVER
    }
  }
}
