import { anyOverlap, TopicPattern } from '../message/topic.js'
import {
  filtersOf,
  type GroupSpec,
  type StreamSpec,
  subjectsOf,
  type Topology,
} from '../transport/topology.js'
import { formatDuration } from '../units/duration.js'

export interface Mistake {
  stream: StreamSpec
  group: GroupSpec | undefined
  /** The setting to change. */
  key: string
  message: string
  hint: string
}

type Finding = [key: string, message: string, hint: string]

const PULL_ONLY = ['max_waiting'] as const
const PUSH_ONLY = ['flow_control', 'idle_heartbeat', 'rate_limit_bps'] as const

/** What is wrong with a topology on any broker. It asks no broker. */
export function findMistakes({ streams }: Topology): Mistake[] {
  const mistakes: Mistake[] = []
  const note = (stream: StreamSpec, group: GroupSpec | undefined, findings: Finding[]): void => {
    for (const [key, message, hint] of findings) mistakes.push({ stream, group, key, message, hint })
  }
  const claims: Claim[] = []
  const names = new Set<string>()
  for (const stream of streams) {
    if (names.has(stream.name)) {
      const message = `stream ${stream.name} is declared twice`
      note(stream, undefined, [['name', message, 'Rename one stream, queue or priority.']])
      continue
    }
    names.add(stream.name)
    note(stream, undefined, [...claim(stream, claims), ...inStream(stream, streams)])
    for (const group of stream.groups) {
      note(stream, group, [
        ...inFilters(group, stream),
        ...inDelivery(group),
        ...inMode(group),
        ...onWorkQueue(group, stream),
      ])
    }
  }
  return mistakes
}

interface Claim {
  pattern: TopicPattern
  stream: string
}

function* claim(stream: StreamSpec, claims: Claim[]): Iterable<Finding> {
  for (const pattern of subjectsOf(stream).map((text) => new TopicPattern(text))) {
    const rival = claims.find((other) => other.pattern.overlaps(pattern))
    if (rival) {
      const message = `${pattern.text} overlaps ${rival.pattern.text} of stream ${rival.stream}`
      yield ['subjects', message, 'A topic is stored once: narrow one, or copy messages with `sources`.']
    }
    claims.push({ pattern, stream: stream.name })
  }
}

function* inStream({ settings, groups }: StreamSpec, streams: readonly StreamSpec[]): Iterable<Finding> {
  const { max_age, duplicate_window = 0, mirror, sources = [], max_consumers = -1 } = settings
  if (max_age && duplicate_window > max_age) {
    const message = `duplicate_window (${formatDuration(duplicate_window)}) is longer than max_age (${formatDuration(max_age)})`
    yield ['duplicate_window', message, 'Shorten the window, or keep messages for longer.']
  }
  if (mirror && (settings.subjects?.length || sources.length > 0)) {
    yield ['mirror', 'a mirror cannot also have subjects or sources', 'List what it copies under `sources`.']
  }
  for (const { name, filter_subject, external } of mirror ? [mirror] : sources) {
    const origin = external ? undefined : streams.find((stream) => stream.name === name)
    if (origin && filter_subject) yield* outside(mirror ? 'mirror' : 'sources', filter_subject, origin)
  }
  if (
    settings.discard_new_per_subject &&
    (settings.discard !== 'new' || (settings.max_msgs_per_subject ?? 0) < 1)
  ) {
    const message = 'discard_new_per_subject needs `discard: new` and max_msgs_per_subject'
    yield ['discard_new_per_subject', message, 'Set both.']
  }
  if (max_consumers > 0 && groups.length > max_consumers) {
    yield [
      'max_consumers',
      `it has ${groups.length} groups, and max_consumers is ${max_consumers}`,
      'Raise it.',
    ]
  }
}

function* inFilters({ settings }: GroupSpec, stream: StreamSpec): Iterable<Finding> {
  const key = settings.filter_subject ? 'filter_subject' : 'filter_subjects'
  if (settings.filter_subject && settings.filter_subjects?.length) {
    yield [key, 'it has both filter_subject and filter_subjects', 'Keep one of them.']
  }
  const filters = filtersOf(settings)
  for (const [index, filter] of filters.entries()) {
    yield* outside(key, filter, stream)
    const other = filters.slice(0, index).find((earlier) => anyOverlap([earlier], [filter]))
    if (other) yield [key, `the filter ${filter} overlaps ${other}`, 'Keep one that covers both.']
  }
}

function* outside(key: string, filter: string, stream: StreamSpec): Iterable<Finding> {
  const { mirror, sources, subject_transform } = stream.settings
  const subjects = subjectsOf(stream)
  // These bring in topics that the stream's own subjects do not show.
  if (mirror || sources?.length || subject_transform || anyOverlap(subjects, [filter])) return
  const message = `the filter ${filter} is outside stream ${stream.name}, which captures ${subjects.join(', ')}`
  yield [key, message, "Correct the filter, or add it to the stream's subjects."]
}

function* inDelivery({
  settings,
  deadLetter,
  deadLetterRetention,
  dedupeWindow,
}: GroupSpec): Iterable<Finding> {
  const { backoff = [], ack_wait, max_deliver = -1, deliver_policy, ack_policy = 'explicit' } = settings
  const [first] = backoff
  if (first !== undefined && ack_wait !== undefined && ack_wait !== first) {
    const message = `the server would overwrite ack_wait (${formatDuration(ack_wait)}) with the first backoff (${formatDuration(first)})`
    yield ['ack_wait', message, 'Leave ack_wait out, or make the two equal.']
  }
  if (max_deliver > 0 && max_deliver <= backoff.length) {
    const message = `max_deliver (${max_deliver}) must exceed the number of backoff delays (${backoff.length})`
    yield ['max_deliver', message, 'Each delay comes before another delivery: raise it, or drop a delay.']
  }
  for (const [key, policy] of [
    ['opt_start_seq', 'by_start_sequence'],
    ['opt_start_time', 'by_start_time'],
  ] as const) {
    if ((deliver_policy === policy) === (settings[key] !== undefined)) continue
    const message = `${key} and \`deliver_policy: ${policy}\` go together`
    yield [deliver_policy === policy ? 'deliver_policy' : key, message, 'Set both, or neither.']
  }
  if (!deadLetter && (deadLetterRetention ?? dedupeWindow) !== undefined) {
    yield ['dead_letter', 'dead_letter_retention and dedupe_window need `dead_letter: true`', 'Add it.']
  }
  if (deadLetter && ack_policy !== 'explicit') {
    yield ['ack_policy', 'dead letters need `ack_policy: explicit`', 'Leave ack_policy out.']
  }
}

function* inMode({ settings }: GroupSpec): Iterable<Finding> {
  const isPush = Boolean(settings.deliver_subject)
  for (const key of (isPush ? PULL_ONLY : PUSH_ONLY).filter((key) => settings[key])) {
    yield [
      key,
      `${key} is only for a consumer ${isPush ? 'without' : 'with'} a deliver_subject`,
      'Leave it out.',
    ]
  }
  if (isPush && settings.flow_control && !settings.idle_heartbeat) {
    yield ['flow_control', 'flow_control needs idle_heartbeat', 'Add one, such as 5s.']
  }
}

function* onWorkQueue(group: GroupSpec, stream: StreamSpec): Iterable<Finding> {
  if (stream.settings.retention !== 'workqueue') return
  for (const [key, only] of [
    ['deliver_policy', 'all'],
    ['ack_policy', 'explicit'],
  ] as const) {
    if ((group.settings[key] ?? only) === only) continue
    yield [key, `a work queue needs \`${key}: ${only}\``, `Leave ${key} out.`]
  }
  const taken = ({ settings }: GroupSpec): string[] =>
    filtersOf(settings).length ? filtersOf(settings) : ['>']
  const rival = stream.groups
    .slice(0, stream.groups.indexOf(group))
    .find((other) => anyOverlap(taken(other), taken(group)))
  if (rival) {
    const message = `it shares topics with group ${rival.name}, and a work queue gives each topic to one group`
    yield ['filter_subject', message, 'Give each its own filter, or use `retention: interest`.']
  }
}
