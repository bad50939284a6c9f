import type { ConsumerInfo, StreamInfo } from '@nats-io/jetstream'
import { inBatches } from '../../../async/batches.js'
import { hasCode } from '../../../errors.js'
import { TopicPattern } from '../../../message/topic.js'
import { type Activity, type GroupActivity, IDLE, type StreamActivity } from '../../activity.js'
import type { JetStreamApi } from '../api.js'
import { subjectFor } from '../messages.js'
import { groupLayout, ownerOf } from '../store/layout.js'
import { filtersOf } from '../store/naming.js'
import { partsIn } from '../store/streams.js'
import { backlogOf } from './backlog.js'
import { foundGroup, foundStream } from './found.js'

type Streams = ReadonlyMap<string, StreamInfo>

export async function activityOf(
  api: JetStreamApi,
  patterns: readonly TopicPattern[],
  within: TopicPattern,
): Promise<Activity> {
  const infos = await api.list<StreamInfo>('STREAM.LIST', 'streams')
  const all: Streams = new Map(infos.map((info) => [info.config.name, info]))
  const subjects = patterns.map((pattern) => new TopicPattern(subjectFor(pattern)))
  // A mirror has no subjects, so only a look at everything takes it in.
  const isWanted = (topics: string[]): boolean =>
    subjects.some((subject) => subject.text === '>' || topics.some((topic) => overlap(subject, topic)))
  const shown = infos.filter((info) => {
    const { kind, owner } = foundStream(info)
    return kind === 'stream' && !owner && isWanted(info.config.subjects ?? [])
  })
  const groups = await inBatches(shown, (info) => groupsOn(api, info, all, isWanted))
  return {
    streams: await inBatches(shown, (info) => measure(api, info, subjectFor(within))),
    groups: groups.flat(),
  }
}

async function measure(api: JetStreamApi, info: StreamInfo, subject: string): Promise<StreamActivity> {
  const { config, state } = info
  const { name, subjects: topics = [] } = config
  if (topics.every((topic) => new TopicPattern(subject).covers(new TopicPattern(topic)))) {
    const lastTime = state.messages > 0 ? Date.parse(state.last_ts) : undefined
    return { name, topics, messages: state.messages, bytes: state.bytes, lastTime }
  }
  return {
    name,
    topics: partsIn(config, subject).map(({ text }) => text),
    messages: await countOn(api, name, subject),
    bytes: undefined,
    lastTime: undefined,
  }
}

async function groupsOn(
  api: JetStreamApi,
  stream: StreamInfo,
  all: Streams,
  isWanted: (topics: string[]) => boolean,
): Promise<GroupActivity[]> {
  const { config } = stream
  const consumers = await consumersOf(api, stream)
  const groups: GroupActivity[] = []
  for (const consumer of consumers) {
    const filters = filtersOf(consumer)
    const topics = filters.includes('>') ? (config.subjects ?? []) : filters
    if (foundGroup(consumer).owner || !isWanted(topics)) continue
    const { name } = consumer
    const queue = all.get(groupLayout(config.name, name).queue.stream)
    const [backlog, deadLetters] = await Promise.all([
      backlogOf(api, stream, consumer, queue),
      deadLettersOf(api, config.name, name, all),
    ])
    groups.push({ stream: config.name, name, topics, ...backlog, deadLetters })
  }
  // Dead letters outlive their consumer, and broadcasting members have none of the group's name.
  const named = new Set(consumers.map(({ name }) => name))
  for (const own of all.keys()) {
    const owner = ownerOf(own)
    if (owner?.stream !== config.name || named.has(owner.consumer)) continue
    const name = owner.consumer
    named.add(name)
    const deadLetters = await deadLettersOf(api, config.name, name, all)
    const topics = config.subjects ?? []
    if (deadLetters > 0) groups.push({ stream: config.name, name, topics, ...IDLE, deadLetters })
  }
  return groups
}

async function consumersOf(api: JetStreamApi, { config, state }: StreamInfo): Promise<ConsumerInfo[]> {
  if (state.consumer_count === 0) return []
  return api.list<ConsumerInfo>(`CONSUMER.LIST.${config.name}`, 'consumers').catch((error: unknown) => {
    if (hasCode(error, 'not_found')) return []
    throw error
  })
}

async function deadLettersOf(
  api: JetStreamApi,
  stream: string,
  group: string,
  all: Streams,
): Promise<number> {
  const { dead } = groupLayout(stream, group)
  const { messages = 0, num_subjects: subjects = 0 } = all.get(dead.stream)?.state ?? {}
  // The parts of large letters lie on a subject of their own.
  return subjects > 1 ? countOn(api, dead.stream, dead.subject) : messages
}

async function countOn(api: JetStreamApi, stream: string, subject: string): Promise<number> {
  let [messages, offset] = [0, 0]
  for (;;) {
    const request = { subjects_filter: subject, offset }
    const page = await api.find<StreamInfo & { total?: number }>(`STREAM.INFO.${stream}`, request)
    const counts = Object.values(page?.state.subjects ?? {})
    for (const count of counts) messages += count
    offset += counts.length
    if (counts.length === 0 || offset >= (page?.total ?? 0)) return messages
  }
}

function overlap(pattern: TopicPattern, subject: string): boolean {
  return pattern.overlaps(new TopicPattern(subject))
}
