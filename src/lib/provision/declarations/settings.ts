// The settings of streams, groups and buckets, by JetStream's field names.
import * as z from 'zod'
import {
  ageLimit,
  brokerName,
  choice,
  countLimit,
  duration,
  filter,
  sizeLimit,
  time,
  topic,
} from './values.js'

const text = z.string()
const flag = z.boolean()
const transform = z.strictObject({ src: text, dest: text }).partial()

const source = z.union([
  brokerName.transform((name) => ({ name })),
  z.strictObject({
    name: brokerName,
    filter_subject: topic.optional(),
    opt_start_seq: z.int().min(1).optional(),
    opt_start_time: time.optional(),
    subject_transforms: z.array(transform).optional(),
    external: z.strictObject({ api: text, deliver: text.optional() }).optional(),
  }),
])

/** `replicas` is another name for `num_replicas`. */
const replicas = { num_replicas: z.int().min(1).max(5), replicas: z.int().min(1).max(5) }

/** What streams and buckets have in common. */
const storageFields = {
  ...replicas,
  storage: choice(['file', 'memory']),
  compression: choice(['none', 's2']),
  placement: z.strictObject({ cluster: text, tags: z.array(text) }).partial(),
}

/** The stream settings that several streams can share. */
export const sharedStreamFields = {
  ...storageFields,
  description: text,
  retention: choice(['limits', 'interest', 'workqueue'], {
    limit: 'limits',
    work: 'workqueue',
    workq: 'workqueue',
    wq: 'workqueue',
  }),
  max_age: ageLimit,
  max_bytes: sizeLimit,
  max_msgs: countLimit(),
  max_msgs_per_subject: countLimit(),
  max_msg_size: sizeLimit,
  max_consumers: countLimit(),
  discard: choice(['old', 'new'], { discardold: 'old', discardnew: 'new' }),
  discard_new_per_subject: flag,
  duplicate_window: duration,
  no_ack: flag,
  deny_delete: flag,
  deny_purge: flag,
  allow_rollup_hdrs: flag,
  allow_direct: flag,
  allow_msg_ttl: flag,
  subject_delete_marker_ttl: duration,
  allow_msg_counter: flag,
  allow_msg_schedules: flag,
  allow_atomic: flag,
  metadata: z.record(z.string(), text),
}

export const streamFields = {
  subjects: z.array(topic),
  ...sharedStreamFields,
  mirror: source,
  mirror_direct: flag,
  sources: z.array(source),
  republish: z.strictObject({ src: text.optional(), dest: text, headers_only: flag.optional() }),
  subject_transform: transform,
  first_seq: z.int().min(1),
}

export const groupFields = {
  ...replicas,
  description: text,
  filter_subject: filter,
  filter_subjects: z.array(topic),
  deliver_policy: choice(['all', 'last', 'new', 'by_start_sequence', 'by_start_time', 'last_per_subject']),
  opt_start_seq: z.int().min(1),
  opt_start_time: time,
  ack_policy: choice(['explicit', 'all', 'none']),
  ack_wait: duration,
  max_deliver: countLimit(),
  backoff: z.array(duration),
  replay_policy: choice(['instant', 'original']),
  max_ack_pending: countLimit(1),
  max_waiting: z.int().min(1),
  max_batch: z.int().min(0),
  max_expires: duration,
  max_bytes: sizeLimit.transform((bytes) => Math.max(bytes, 0)),
  inactive_threshold: duration,
  mem_storage: flag,
  headers_only: flag,
  sample_freq: text,
  deliver_subject: topic,
  deliver_group: text,
  flow_control: flag,
  idle_heartbeat: duration,
  rate_limit_bps: z.int().min(0),
  metadata: z.record(z.string(), text),
}

export const bucketFields = {
  ...storageFields,
  description: text,
  ttl: ageLimit,
  history: z.int().min(1).max(64),
  max_bytes: sizeLimit,
  max_value_size: sizeLimit,
}
