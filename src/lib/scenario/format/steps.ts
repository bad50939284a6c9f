import * as z from 'zod'
import {
  capture,
  command,
  conditionKeys,
  conditions,
  contentKeys,
  env,
  messageKeys,
  name,
  oneOf,
  onePayload,
  outgoing,
  payloadKeys,
  persistent,
  within,
} from './parts.js'

const topic = name('A topic, or a pattern with * and >')
const content = z.strictObject(contentKeys)
const count = z.int().min(1).optional().describe('How many to wait for. Default 1')
const output = z.union([z.string().min(1), content]).optional()

const expect = z
  .strictObject({
    topic,
    ...conditionKeys,
    count,
    in_order: z
      .array(z.strictObject({ topic: topic.optional(), ...conditionKeys }))
      .min(1)
      .optional()
      .describe('One message for each entry, each later than the one before'),
    within,
    persistent,
    capture,
  })
  .superRefine(oneOf(['count', 'in_order']))

const request = z
  .strictObject({
    ...messageKeys,
    reply: z.unknown().optional().describe('JSON that the reply must hold'),
    expect: conditions.optional().describe('Other conditions on the reply'),
    error: name('Text that an error reply must hold. Any other reply then fails').optional(),
    within,
    capture,
  })
  .superRefine(onePayload)
  .superRefine(oneOf(['error', 'reply']))
  .superRefine(oneOf(['error', 'expect']))
  .superRefine(oneOf(['error', 'capture']))

const run = z.strictObject({
  command,
  env,
  exit_code: z.int().min(0).optional().describe('Default 0'),
  stdout: output.describe('Text that stdout must hold, or conditions on all of it'),
  stderr: output.describe('Text that stderr must hold, or conditions on all of it'),
  within,
  capture,
})

const kv = z
  .strictObject({
    bucket: name('The bucket'),
    key: name('The key'),
    put: z.strictObject(payloadKeys).superRefine(onePayload).optional().describe('Set the value'),
    delete: z.literal(true).optional().describe('Delete the key'),
    expect: content.optional().describe('Wait until the value meets these conditions'),
    absent: z.literal(true).optional().describe('Wait until the key has no value'),
    within,
    capture,
  })
  .superRefine(oneOf(['put', 'delete', 'expect', 'absent'], true))

const deadLetter = z.strictObject({
  topic,
  group: name('The group that gave up on it'),
  ...conditionKeys,
  error: name('Text that its last error must hold').optional(),
  attempts: z.int().min(1).optional().describe('How many attempts it had'),
  count,
  within,
  capture,
})

const replay = z.strictObject({
  file: name('A recording, relative to the scenario'),
  topic: topic.optional(),
  where: contentKeys.where,
  to: name('Send every message to this topic').optional(),
  speed: z.number().positive().optional().describe('Keep the original timing, this many times as fast'),
  persistent,
})

const actions = {
  publish: outgoing.describe('Send a message'),
  expect: expect.describe('Wait for a message'),
  expect_none: z
    .strictObject({ topic, ...conditionKeys, within, persistent })
    .describe('Fail if such a message has come and no step took it, or if one comes in this time'),
  request: request.describe('Send a request, and check its reply'),
  run: z.union([...command.options, run]).describe('Run a command, and check how it ends'),
  kv: kv.describe('Change or check a key in a bucket'),
  expect_dead_letter: deadLetter.describe('Wait until a group gives up on a message'),
  replay: z.union([replay.shape.file, replay]).describe('Publish a recording'),
}

export type StepKind = keyof typeof actions

const STEP_KINDS = Object.keys(actions) as StepKind[]

export const step = z
  .strictObject({ name: name('What reports call this step'), ...actions })
  .partial()
  .superRefine(oneOf(STEP_KINDS, true))

export type Step = z.output<typeof step>
export type Action<Kind extends StepKind> = NonNullable<Step[Kind]>

/** A `run` step in its long form. */
export function runOf(action: Action<'run'>): z.output<typeof run> {
  return typeof action === 'string' || Array.isArray(action) ? { command: action } : action
}

/** A `replay` step in its long form. */
export function replayOf(action: Action<'replay'>): z.output<typeof replay> {
  return typeof action === 'string' ? { file: action } : action
}

export function kindOf(step: Step): StepKind {
  return STEP_KINDS.find((kind) => step[kind] !== undefined) as StepKind
}
