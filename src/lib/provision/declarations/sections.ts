import * as z from 'zod'
import { bucketFields, groupFields, sharedStreamFields, streamFields } from './settings.js'
import { brokerName, duration, tokenName } from './values.js'

const group = settings({
  ...groupFields,
  dead_letter: z.boolean(),
  dead_letter_retention: duration,
  dedupe_window: duration,
})
const consumers = z.record(brokerName, group)
const bucket = settings(bucketFields)

const queue = settings({
  ...sharedStreamFields,
  priorities: z.array(tokenName),
  dead_letter: z.boolean(),
  consumers,
})

/** The sections of the config file that declare a topology. `expandTopology` takes what they parse to. */
export const topologySections = {
  streams: z
    .record(brokerName, settings({ ...streamFields, consumers }))
    .optional()
    .describe('Streams and their consumers, with JetStream field names'),
  queues: z.record(tokenName, queue).optional().describe('Shorthand that expands into streams, by `naming`'),
  naming: settings({
    stream_prefix: z.string(),
    subject_prefix: z.string(),
    dlq_suffix: z.string(),
    dlq_subject_suffix: z.string(),
  }).optional(),
  buckets: z.record(tokenName, bucket).optional().describe('Key-value buckets'),
  defaults: settings({
    ...sharedStreamFields,
    consumers: group,
    buckets: bucket.optional(),
  }).optional(),
}

export type Declarations = z.output<z.ZodObject<typeof topologySections>>

/** Optional keys, and no others. */
function settings<Shape extends z.ZodRawShape>(shape: Shape) {
  return z
    .strictObject(shape)
    .partial()
    .refine((written) => !('replicas' in written && 'num_replicas' in written), {
      path: ['replicas'],
      error: 'is another name for num_replicas: keep one of them',
    })
}
