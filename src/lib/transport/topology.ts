// What a broker is asked to hold. Settings have JetStream's field names on every broker. Durations are
// milliseconds with 0 for no limit, and other limits have -1 for none. A setting that is absent is not
// managed: the broker chooses it at creation, and it is never compared or changed.

/** Declarations, with queues expanded and defaults filled in. Topics are wire topics. */
export interface Topology {
  streams: readonly StreamSpec[]
  buckets: readonly BucketSpec[]
}

export interface StreamSpec {
  name: string
  settings: StreamSettings
  groups: readonly GroupSpec[]
}

export interface GroupSpec {
  name: string
  settings: GroupSettings
  /** Also declares what a worker keeps beside the group for its dead letters. */
  deadLetter?: boolean
  /** With `deadLetter`: how long dead letters are kept, and how long handled ids are remembered. */
  deadLetterRetention?: number | undefined
  dedupeWindow?: number | undefined
}

export interface BucketSpec {
  name: string
  settings: BucketSettings
}

export interface StreamSettings {
  description?: string
  subjects?: string[]
  retention?: 'limits' | 'interest' | 'workqueue'
  storage?: 'file' | 'memory'
  num_replicas?: number
  max_age?: number
  max_bytes?: number
  max_msgs?: number
  max_msgs_per_subject?: number
  max_msg_size?: number
  max_consumers?: number
  discard?: 'old' | 'new'
  discard_new_per_subject?: boolean
  duplicate_window?: number
  mirror?: StreamSource
  sources?: StreamSource[]
  placement?: Placement
  republish?: { src?: string; dest: string; headers_only?: boolean }
  subject_transform?: SubjectTransform
  compression?: 'none' | 's2'
  first_seq?: number
  no_ack?: boolean
  deny_delete?: boolean
  deny_purge?: boolean
  allow_rollup_hdrs?: boolean
  allow_direct?: boolean
  mirror_direct?: boolean
  allow_msg_ttl?: boolean
  subject_delete_marker_ttl?: number
  allow_msg_counter?: boolean
  allow_msg_schedules?: boolean
  allow_atomic?: boolean
  metadata?: Record<string, string>
}

export interface StreamSource {
  name: string
  filter_subject?: string
  opt_start_seq?: number
  opt_start_time?: string
  subject_transforms?: SubjectTransform[]
  external?: { api: string; deliver?: string }
}

export interface SubjectTransform {
  src?: string
  dest?: string
}

export interface Placement {
  cluster?: string
  tags?: string[]
}

export interface GroupSettings {
  description?: string
  filter_subject?: string
  filter_subjects?: string[]
  deliver_policy?: 'all' | 'last' | 'new' | 'by_start_sequence' | 'by_start_time' | 'last_per_subject'
  opt_start_seq?: number
  opt_start_time?: string
  ack_policy?: 'explicit' | 'all' | 'none'
  ack_wait?: number
  max_deliver?: number
  backoff?: number[]
  replay_policy?: 'instant' | 'original'
  max_ack_pending?: number
  max_waiting?: number
  max_batch?: number
  max_expires?: number
  max_bytes?: number
  inactive_threshold?: number
  num_replicas?: number
  mem_storage?: boolean
  headers_only?: boolean
  sample_freq?: string
  deliver_subject?: string
  deliver_group?: string
  flow_control?: boolean
  idle_heartbeat?: number
  rate_limit_bps?: number
  metadata?: Record<string, string>
}

export interface BucketSettings {
  description?: string
  ttl?: number
  history?: number
  storage?: 'file' | 'memory'
  num_replicas?: number
  max_bytes?: number
  max_value_size?: number
  compression?: 'none' | 's2'
  placement?: Placement
}

/** The name of a stream or a group, by JetStream's rule. */
export const BROKER_NAME = /^[^\s.*>/\\\p{Cc}]{1,255}$/u

/** The settings that hold a duration, or a list of them. */
export const DURATION_SETTINGS: ReadonlySet<string> = new Set([
  'max_age',
  'duplicate_window',
  'subject_delete_marker_ttl',
  'ack_wait',
  'backoff',
  'max_expires',
  'inactive_threshold',
  'idle_heartbeat',
  'ttl',
])

/** The topics that a stream captures. One that neither names any nor copies another stream captures its name. */
export function subjectsOf({ name, settings }: Pick<StreamSpec, 'name' | 'settings'>): string[] {
  if (settings.subjects?.length) return settings.subjects
  return settings.mirror || settings.sources?.length ? [] : [name]
}

/** A group's filters, however they are spelled. With none, it takes the whole stream. */
export function filtersOf(settings: GroupSettings): string[] {
  return settings.filter_subject ? [settings.filter_subject] : (settings.filter_subjects ?? [])
}

/** True for a value that a broker does not tell from an absent one. */
export function isUnset(setting: string, value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.keys(value).length === 0
  return !value || (setting === 'compression' && value === 'none')
}

/** The topics that a group takes from its stream. */
export function topicsOf(stream: StreamSpec, { settings }: GroupSpec): string[] {
  const filters = filtersOf(settings)
  return filters.length > 0 ? filters : subjectsOf(stream)
}
