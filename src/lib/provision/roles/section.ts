import * as z from 'zod'
import { tokenName, topic } from '../declarations/values.js'

const list = (item: z.ZodType<string, string>, meaning: string) => z.array(item).default([]).describe(meaning)

const role = z.strictObject({
  publish: list(topic, 'Topics that it publishes to, live or persistent'),
  subscribe: list(topic, 'Topics that it listens to live'),
  request: list(topic, 'Topics that it sends requests to'),
  reply: list(topic, 'Topics on which it answers requests'),
  consume: list(z.string(), 'Groups that it works in, with their dead letters, as STREAM/GROUP'),
  read_streams: list(z.string(), 'Streams that it replays'),
  read_buckets: list(z.string(), 'Buckets that it gets, lists and watches'),
  write_buckets: list(z.string(), 'Buckets that it also puts to and deletes from'),
  inbox_prefix: topic.optional().describe('Where its replies arrive. Default: _INBOX_ and its name'),
})

export const roles = z.record(tokenName, role).describe('What each service may do on a locked-down account')

export type Role = z.output<typeof role>
export type Roles = z.output<typeof roles>
