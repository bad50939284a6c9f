// Redis has a stream for each topic, so one declared stream becomes as many as it has known topics.
import { hasCode } from '../../../errors.js'
import { TopicPattern } from '../../../message/topic.js'
import { type GroupResource, type Layout, labelOf, type Resource, type Unsupported } from '../../admin.js'
import {
  type BucketSpec,
  type GroupSpec,
  isUnset,
  type StreamSpec,
  subjectsOf,
  type Topology,
  topicsOf,
} from '../../topology.js'
import type { RedisLink } from '../link.js'
import { OWN_PREFIX } from '../store/layout.js'
import { reservedTopic, StreamFinder } from '../store/streams.js'

/** Settings that are applied, or that ask for what Redis does anyway. `true` stands for any value. */
const HONOURED: Record<string, true | unknown[]> = {
  subjects: true,
  retention: ['limits'],
  filter_subject: true,
  filter_subjects: true,
  ack_wait: true,
  max_ack_pending: true,
  ack_policy: ['explicit'],
  replay_policy: ['instant'],
  deliver_policy: ['all', 'new', 'by_start_time'],
  opt_start_time: true,
  history: [1],
}

const BUCKET_SETTINGS = ['ttl', 'max_value_size', 'description']

export async function layoutOn(link: RedisLink, { streams, buckets }: Topology): Promise<Layout> {
  const reserved = streams.flatMap(subjectsOf).find((subject) => subject.startsWith(OWN_PREFIX))
  if (reserved) throw reservedTopic(reserved)
  const hasWildcards = streams.some((stream) =>
    patternsOf(subjectsOf(stream)).some(({ isLiteral }) => !isLiteral),
  )
  const existing = hasWildcards ? await existingTopics(link) : []
  return {
    resources: [...streams.flatMap((stream) => resourcesOf(stream, existing)), ...buckets.map(bucketOf)],
    unsupported: [...streams.flatMap(lacksOf), ...buckets.map(bucketLacksOf)].filter(
      ({ settings }) => settings.length > 0,
    ),
  }
}

function bucketOf({ name, settings }: BucketSpec): Resource {
  const kept = Object.entries(settings).filter(([setting]) => BUCKET_SETTINGS.includes(setting))
  return { kind: 'bucket', name, settings: Object.fromEntries(kept) }
}

function bucketLacksOf({ name, settings }: BucketSpec): Unsupported {
  return {
    resource: labelOf({ kind: 'bucket', name }),
    settings: lacking(settings).filter((setting) => !BUCKET_SETTINGS.includes(setting)),
    reason: 'a Redis bucket has no such setting',
  }
}

function resourcesOf(stream: StreamSpec, existing: readonly string[]): Resource[] {
  const subjects = patternsOf(subjectsOf(stream))
  const named = [...subjects, ...stream.groups.flatMap((group) => readBy(group, stream))]
    .filter(({ isLiteral }) => isLiteral)
    .map(({ text }) => text)
  const topics = [...new Set([...named, ...existing])].filter((topic) =>
    subjects.some((subject) => subject.matches(topic)),
  )
  return [
    ...topics.map((name): Resource => ({ kind: 'stream', name, settings: {} })),
    ...stream.groups.flatMap((group) =>
      readBy(group, stream).flatMap((pattern) => groupsOn(pattern, group, topics)),
    ),
  ]
}

/** A group on a wildcard is its settings, kept under the wildcard, and a consumer group on each stream. */
function groupsOn(
  pattern: TopicPattern,
  { name, settings }: GroupSpec,
  topics: readonly string[],
): GroupResource[] {
  const { ack_wait, max_ack_pending, deliver_policy, opt_start_time } = settings
  const initial = { filter_subject: pattern.text, deliver_policy, opt_start_time }
  const managed = { ...(ack_wait && { ack_wait }), ...(max_ack_pending && { max_ack_pending }) }
  const whole: GroupResource = { kind: 'group', stream: pattern.text, name, initial, settings: managed }
  const matching = topics.filter((topic) => pattern.matches(topic))
  if (pattern.isLiteral) return matching.map(() => whole)
  return [whole, ...matching.map((stream) => ({ ...whole, stream, settings: {} }))]
}

function lacksOf(stream: StreamSpec): Unsupported[] {
  const resource = labelOf({ kind: 'stream', name: stream.name })
  const wildcards = patternsOf(subjectsOf(stream)).filter(({ isLiteral }) => !isLiteral)
  return [
    {
      resource,
      settings: wildcards.map(({ text }) => `the wildcard ${text}`),
      reason: 'Redis has a stream for each topic, made when that topic is named here or first published',
    },
    { resource, settings: lacking(stream.settings), reason: 'a Redis stream keeps no settings' },
    ...stream.groups.map(({ name, settings, deadLetterRetention, dedupeWindow }) => ({
      resource: labelOf({ kind: 'group', stream: stream.name, name }),
      settings: lacking({
        ...settings,
        dead_letter_retention: deadLetterRetention,
        dedupe_window: dedupeWindow,
      }),
      reason: 'a Redis group has no such setting; see the flags of `hivectl work`',
    })),
  ]
}

function lacking(settings: object): string[] {
  return Object.entries(settings)
    .filter(([setting, value]) => {
      const honoured = HONOURED[setting] ?? []
      return honoured !== true && !honoured.includes(value) && value !== -1 && !isUnset(setting, value)
    })
    .map(([setting]) => setting)
}

function readBy(group: GroupSpec, stream: StreamSpec): TopicPattern[] {
  return patternsOf(topicsOf(stream, group))
}

function patternsOf(texts: readonly string[]): TopicPattern[] {
  return texts.map((text) => new TopicPattern(text))
}

/** A login that may not search knows only the topics that are named. */
async function existingTopics(link: RedisLink): Promise<string[]> {
  try {
    return (await new StreamFinder(link, new TopicPattern('>')).find()).filter(isTopic)
  } catch (error) {
    if (hasCode(error, 'denied')) return []
    throw error
  }
}

/** Other programs' keys need not be. */
export function isTopic(key: string): boolean {
  try {
    return new TopicPattern(key).isLiteral
  } catch {
    return false
  }
}
