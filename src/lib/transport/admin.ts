// Managing what a broker holds. `provision/` decides what to change; an admin says what its broker can do, and does it.
import type { TopicPattern } from '../message/topic.js'
import type { Activity, PageRequest } from './activity.js'
import type { StoredMessage } from './store.js'
import type { BucketSettings, GroupSettings, StreamSettings, Topology } from './topology.js'

export interface Admin {
  /** What this broker makes of a topology, each stream before its groups. It changes nothing. */
  layout(topology: Topology): Promise<Layout>

  /** Everything in the account, or one stream and its groups. Each stream comes before its groups. */
  list(stream?: string): Promise<Found[]>

  /** Needs no permission beyond looking at this one resource. A backlog that is slow to count may show as 0. */
  find(resource: Resource): Promise<Found | undefined>

  /** True when the broker cannot make this change in place. */
  isFixed(found: Found, difference: Difference): boolean

  /** Why the broker would refuse or ignore the settings named in `sent`. `resource` is as it would become. */
  objections(resource: Resource, sent: readonly string[]): string[]

  /** Deleting what has already gone succeeds. */
  perform(step: Step): Promise<void>

  /** A shell script that performs the steps with the broker's own client. */
  script(steps: readonly Step[]): Promise<string>

  /** Removes a stream's messages, or those whose topic matches, and keeps its groups. Resolves to how many. */
  purge(stream: string, pattern?: TopicPattern): Promise<number>

  /**
   * The users' streams and groups that have to do with `patterns`. Of a stream, only the messages `within`
   * are counted. It changes nothing, and may be called every second.
   */
  activity(patterns: readonly TopicPattern[], within: TopicPattern): Promise<Activity>

  /** A stream's newest messages that match, oldest first. It creates nothing, and takes nothing from a queue. */
  page(stream: string, pattern: TopicPattern, request: PageRequest): Promise<StoredMessage[]>
}

export interface Layout {
  resources: Resource[]
  /** What was declared and has no counterpart on this broker. */
  unsupported: Unsupported[]
}

export interface Unsupported {
  /** As `labelOf` gives it. */
  resource: string
  settings: string[]
  reason: string
}

interface Base<Kind, Settings> {
  kind: Kind
  name: string
  settings: Settings
  /** Further settings to create it with, which are not managed afterwards. */
  initial?: Settings
  /** Whom it is kept for, when that is not the user: `group ORDERS/billing`, `an object store`. */
  owner?: string | undefined
}

export type StreamResource = Base<'stream', StreamSettings>
export type GroupResource = Base<'group', GroupSettings> & { stream: string }
export type BucketResource = Base<'bucket', BucketSettings>
export type Resource = StreamResource | GroupResource | BucketResource

export type FoundStream = StreamResource & {
  state: StreamState
  /** For a stream that a group owns: the group's key that declares this stream's `max_age`. */
  ageKey?: 'dead_letter_retention' | 'dedupe_window' | undefined
}
export type FoundGroup = GroupResource & { state: GroupState }
export type FoundBucket = BucketResource & { state: StreamState }
/** A resource as the broker has it. Its settings include those that the broker filled in. */
export type Found = FoundStream | FoundGroup | FoundBucket

export interface StreamState {
  messages: number
  bytes: number
  /** How many different topics its messages have. */
  topics: number
  /** Its oldest and its newest message. Absent while it is empty. */
  first?: { seq: string; time: number } | undefined
  last?: { seq: string; time: number } | undefined
}

export interface GroupState {
  /** Stored messages that the group has not been given yet. */
  pending: number
  /** Given out, and not yet acknowledged. */
  unacked: number
}

export interface Difference {
  setting: string
  from: unknown
  to: unknown
}

/** An update's resource holds only the settings to change, and `undefined` clears one. */
export interface Step {
  action: 'create' | 'update' | 'delete'
  resource: Resource
}

/** Names a resource, to people and as a key: `stream ORDERS`, `group ORDERS/billing`, `bucket locks`. */
export function labelOf({
  kind,
  stream,
  name,
}: {
  kind: Resource['kind']
  stream?: string
  name: string
}): string {
  return `${kind} ${stream === undefined ? '' : `${stream}/`}${name}`
}

/** Buckets whose names start with `hivectl-` are hivectl's own. */
export function bucketOwner(name: string): string | undefined {
  return name.startsWith('hivectl-') ? 'hivectl' : undefined
}
