// What each version of nats-server takes, and what it can change in place.
import type { ServerInfo } from '@nats-io/transport-node'
import { counted } from '../../../units/count.js'
import type { Difference, Found, Resource } from '../../admin.js'
import { isUnset } from '../../topology.js'
import { BUCKET_PREFIX } from './wire.js'

/** The minor version of 2.x that brought each setting. Older servers accept it and do nothing. */
const INTRODUCED: Record<string, number> = {
  compression: 10,
  filter_subjects: 10,
  first_seq: 10,
  metadata: 10,
  subject_transform: 10,
  subject_transforms: 10,
  allow_msg_ttl: 11,
  subject_delete_marker_ttl: 11,
  allow_atomic: 12,
  allow_msg_counter: 12,
  allow_msg_schedules: 12,
}

/** The durations that the server refuses below `SHORTEST`, unless they are 0. */
const NOT_TOO_SHORT = ['max_age', 'ttl', 'duplicate_window', 'idle_heartbeat']
const SHORTEST = 100

const ALWAYS_FIXED = new Set([
  'storage',
  'allow_msg_counter',
  'ack_policy',
  'deliver_policy',
  'flow_control',
  'idle_heartbeat',
  'max_waiting',
  'mem_storage',
  'opt_start_seq',
  'opt_start_time',
  'replay_policy',
])

export function isAtLeast({ version }: ServerInfo, minor: number): boolean {
  const [actualMajor = 0, actualMinor = 0] = version.split('.').map(Number)
  return actualMajor > 2 || actualMinor >= minor
}

export function isFixedOn(server: ServerInfo, found: Found, { setting, from, to }: Difference): boolean {
  switch (setting) {
    case 'retention':
      return !isAtLeast(server, 10) || from === 'workqueue' || to === 'workqueue'
    case 'republish':
      return !isAtLeast(server, 10)
    case 'max_consumers':
      return !isAtLeast(server, 15)
    case 'mirror':
      return to !== undefined || !isAtLeast(server, 12)
    case 'allow_msg_ttl':
      return from === true || !isAtLeast(server, 12)
    case 'allow_msg_schedules':
    case 'deny_delete':
    case 'deny_purge':
      return from === true
    case 'deliver_subject':
      return found.kind === 'group' && !found.settings.deliver_subject
    default:
      return ALWAYS_FIXED.has(setting)
  }
}

export function objectionsOf(server: ServerInfo, resource: Resource, sent: readonly string[]): string[] {
  const version = `nats-server ${server.version}`
  const objections = fieldsIn(resource, sent)
    .filter((field) => !isAtLeast(server, INTRODUCED[field] ?? 0))
    .map((field) => `${field} needs nats-server 2.${INTRODUCED[field]}, and ${version} would ignore it`)

  for (const [setting, value] of Object.entries(resource.settings)) {
    if (NOT_TOO_SHORT.includes(setting) && value > 0 && value < SHORTEST) {
      objections.push(`${setting} must be at least ${SHORTEST}ms`)
    }
  }
  const { num_replicas = 1 } = resource.settings
  const isElsewhere = resource.kind !== 'group' && resource.settings.placement?.cluster
  const servers = isElsewhere ? undefined : serverCount(server)
  if (sent.includes('num_replicas') && servers !== undefined && num_replicas > servers) {
    objections.push(
      `${num_replicas} replicas need as many servers, and there ${servers === 1 ? 'is' : 'are'} ${counted(servers, 'server')}`,
    )
  }
  if (resource.kind === 'group' && !isAtLeast(server, 10)) {
    const { backoff = [], max_deliver = -1 } = resource.settings
    if (backoff.length > 0 && max_deliver < 0) {
      objections.push(`with backoff, ${version} needs a max_deliver above ${backoff.length}`)
    }
  }
  if (resource.kind === 'stream' && resource.name.startsWith(BUCKET_PREFIX)) {
    if (resource.settings.subjects?.some((subject) => subject.startsWith('$KV.'))) {
      objections.push("this is a bucket's stream: declare it under `buckets`")
    }
  }
  return objections
}

function fieldsIn(resource: Resource, sent: readonly string[]): string[] {
  const fields = Object.entries(resource.settings).filter(
    ([key, value]) => sent.includes(key) && !isUnset(key, value),
  )
  const { mirror, sources = [] } = resource.kind === 'stream' ? resource.settings : {}
  const transforms = [mirror, ...sources].some((source) => source?.subject_transforms?.length)
  return [...fields.map(([key]) => key), ...(transforms ? ['subject_transforms'] : [])]
}

/** Undefined where the greeting does not tell: JetStream is on other servers, or they are not advertised. */
function serverCount({ jetstream, cluster, connect_urls = [] }: ServerInfo): number | undefined {
  if (!jetstream) return undefined
  if (!cluster) return 1
  return connect_urls.length > 1 ? connect_urls.length : undefined
}
