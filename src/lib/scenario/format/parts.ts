// The keys that several kinds of step share.
import * as z from 'zod'
import { duration } from '../../config/schema/units.js'

export const name = (meaning: string) => z.string().min(1).describe(meaning)

export const within = duration.optional().describe('How long to wait, such as 500ms or 2s')

export const persistent = z
  .boolean()
  .optional()
  .describe("True for stored messages, false for live ones. Default: the scenario's own `persistent`")

export const headers = z.record(z.string(), z.union([z.string(), z.array(z.string())])).optional()

export const capture = z
  .record(z.string().regex(/^[A-Za-z_][\w-]*$/, 'must be letters, digits, - and _'), z.string().min(1))
  .optional()
  .describe('Names for later use as {{name}}, each with the JMESPath expression that finds its value')

export const command = z
  .union([z.string().min(1), z.array(z.string()).min(1)])
  .describe("A shell command, or a list of words that runs with no shell. It starts in the scenario's folder")

export const env = z.record(z.string(), z.string()).optional().describe('More environment variables')

export const payloadKeys = {
  data: z.unknown().optional().describe('The payload, sent as JSON'),
  text: z.string().optional().describe('The payload, sent as it is'),
}

export const messageKeys = {
  topic: name('Where it goes'),
  ...payloadKeys,
  headers: headers.describe('Its headers'),
  meta: z.record(z.string(), z.string()).optional().describe("Fields for the dialect's envelope"),
  persistent,
}

export const contentKeys = {
  data: z
    .unknown()
    .optional()
    .describe('JSON that it must hold. A mapping may have more keys; a list may not be longer'),
  text: z.string().optional().describe('Its whole text'),
  matches: name('A regular expression to find in its text').optional(),
  where: name('A JMESPath condition on its record').optional(),
  schema: z
    .union([z.string().min(1), z.record(z.string(), z.unknown())])
    .optional()
    .describe('A JSON Schema for its data, or the path of one'),
}

export const conditionKeys = {
  ...contentKeys,
  headers: headers.describe('Header values that it must have'),
}

export const conditions = z.strictObject(conditionKeys)

/** A check that at most one of `keys` is given, or with `required` exactly one. */
export function oneOf(keys: readonly string[], required = false) {
  return (value: Record<string, unknown>, context: z.RefinementCtx): void => {
    const given = keys.filter((key) => value[key] !== undefined)
    if (given.length > 1) {
      context.addIssue({
        code: 'custom',
        message: `has ${given.join(' and ')}`,
        params: { hint: 'Keep one of them.' },
      })
    } else if (given.length === 0 && required && context.issues.length === 0) {
      context.addIssue({ code: 'custom', message: `needs one of: ${keys.join(', ')}` })
    }
  }
}

export const onePayload = oneOf(['data', 'text'])

export const outgoing = z.strictObject(messageKeys).superRefine(onePayload)

export type Outgoing = z.output<typeof outgoing>
export type Conditions = z.output<typeof conditions>
export type Command = z.output<typeof command>
