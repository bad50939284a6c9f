import * as z from 'zod'
import { VALIDATE } from '../../schema/apply.js'
import { isEventName } from '../../schema/record.js'

const jsonSchema = z.union([z.string().min(1), z.record(z.string(), z.unknown())])

const event = z.strictObject({
  description: z.string().optional().describe('What it means'),
  schema: jsonSchema.optional().describe('Its JSON Schema: the path of a file, or the schema itself'),
  reply: jsonSchema.optional().describe('The JSON Schema of its reply'),
})

export const events = z
  .record(z.string(), event)
  .superRefine((declared, context) => {
    for (const name of Object.keys(declared).filter((name) => !isEventName(name))) {
      const params = { hint: 'Write a topic or a pattern, such as orders.created or orders.*.' }
      context.addIssue({ code: 'custom', path: [name], message: 'is not a topic', params })
    }
  })
  .describe('The schemas of events, by topic or pattern')

export const schemas = z
  .strictObject({
    validate: z.enum(VALIDATE).optional().describe('Which messages are checked. Default both'),
    strict: z.boolean().optional().describe('Refuse a message whose topic has no schema'),
    shared: z.boolean().optional().describe('Also use the schemas that are shared through the broker'),
    dump: z.string().min(1).optional().describe('Also use those in this file or folder'),
  })
  .describe('How messages are checked against schemas')
