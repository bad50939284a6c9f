import * as z from 'zod'
import {
  capture,
  command,
  conditions,
  env,
  headers,
  name,
  oneOf,
  outgoing,
  persistent,
  within,
} from './parts.js'
import { step } from './steps.js'

const service = z.strictObject({
  name: name('What reports call it. Default: its command').optional(),
  run: command,
  ready: name('Text that it prints once it listens. Nothing else starts before that').optional(),
  env,
  within: within.describe('How long it may take to be ready. Default 30s'),
})

const stub = z
  .strictObject({
    topic: name('The topic or pattern that it listens on'),
    when: conditions.optional().describe('It takes only the messages that meet these conditions'),
    capture: capture.describe('Values from the message, for use as {{name}} in this stub'),
    reply: z.unknown().optional().describe('Its reply, sent as JSON'),
    reply_text: z.string().optional().describe('Its reply, sent as it is'),
    reply_headers: headers.describe("Its reply's headers"),
    error: name('Answer with an error reply that says this').optional(),
    publish: outgoing.optional().describe('Publish this for each message that it takes'),
    persistent,
  })
  .superRefine((value, context) => oneOf(['reply', 'reply_text', 'error'], !value.publish)(value, context))

/** A scenario file. */
export const scenarioSchema = z
  .strictObject({
    name: name("What reports call it. Default: the file's name").optional(),
    broker: z
      .enum(['nats', 'redis', 'hub'])
      .optional()
      .describe('Start a throwaway broker. Leave it out to use the connector'),
    config: name('The config file, relative to the scenario. --config wins over it').optional(),
    persistent: z
      .boolean()
      .optional()
      .describe('Steps and stubs use stored messages, unless they say otherwise'),
    services: z.array(service).optional().describe('Programs that run for as long as the scenario does'),
    stubs: z.array(stub).optional().describe('Responders that stand in for a service'),
    steps: z.array(step).min(1).describe('What to do and check, in order'),
  })
  .describe('A hivectl scenario')

export type ScenarioSections = z.output<typeof scenarioSchema>
export type Service = z.output<typeof service>
export type Stub = z.output<typeof stub>
