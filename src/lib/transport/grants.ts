// What a role may do, in no broker's terms. Each broker's folder turns it into that broker's rules.
import type { GroupSpec, StreamSpec } from './topology.js'

/** Topics are wire topics, and may have wildcards. */
export interface Grants {
  /** Its replies arrive below this topic, which no other role may listen to. */
  inboxPrefix: string
  /** Topics that it sends to, live or stored. */
  publish: string[]
  /** The declared streams that capture any of those. */
  publishStreams: StreamSpec[]
  subscribe: string[]
  /** The inbox prefixes that it sends answers to. */
  answers: string[]
  consume: { stream: StreamSpec; group: GroupSpec }[]
  readStreams: StreamSpec[]
  /** Includes the buckets that it writes to. */
  readBuckets: string[]
  writeBuckets: string[]
}

export interface User {
  name: string
  /** Undefined for the administrator, who may do anything. */
  grants: Grants | undefined
  /** Without one, nobody can log in as this user. */
  password: string | undefined
}
