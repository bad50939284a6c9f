import { createHash } from 'node:crypto'
import type { ConsumerInfo, StreamConfig, StreamInfo } from '@nats-io/jetstream'
import { HiveError, hasCode } from '../../../errors.js'
import { TopicPattern } from '../../../message/topic.js'
import type { JetStreamApi } from '../api.js'
import { groupStreams } from './layout.js'
import { filterFor, partsIn } from './streams.js'

export interface Named {
  name: string
  /** Undefined while the consumer does not exist. */
  info: ConsumerInfo | undefined
}

/**
 * A group's consumer has the group's name, unless that is taken for other topics of the stream.
 * Then a digest of the filter is added, so that neither gets the other's messages.
 */
export async function nameConsumer(
  api: JetStreamApi,
  stream: StreamConfig,
  group: string,
  filter: string,
): Promise<Named> {
  const find = async (name: string): Promise<Named> => ({
    name,
    info: await api.find<ConsumerInfo>(`CONSUMER.INFO.${stream.name}.${name}`),
  })
  const plain = await find(group)
  if (plain.info && serves(plain.info, stream, filter)) return plain
  const name = digestName(group, filter)
  const other = await find(name).catch((error: unknown) => {
    if (!hasCode(error, 'denied')) throw error
    // A role knows only the consumers that were declared for it.
    if (plain.info) throw otherTopics(plain.info, filter)
  })
  if (!other) return plain
  if (other.info && !serves(other.info, stream, filter)) throw otherTopics(other.info, filter)
  return other.info || plain.info || (await isClaimed(api, stream, group, filter)) ? other : plain
}

/** Fails if the group has a consumer for one of `parts` alone: one for all of `filter` would not have its place. */
export async function checkNoneNarrower(
  api: JetStreamApi,
  stream: StreamConfig,
  group: string,
  filter: string,
  parts: readonly TopicPattern[],
): Promise<void> {
  const narrower = parts.map(({ text }) => filterFor(stream, text)).filter((part) => part && part !== filter)
  for (const name of [group, ...narrower.map((part = '') => digestName(group, part))]) {
    const info = await api
      .find<ConsumerInfo>(`CONSUMER.INFO.${stream.name}.${name}`)
      .catch((error: unknown) => {
        if (!hasCode(error, 'denied')) throw error
      })
    const takes = info ? filtersOf(info).join(', ') : undefined
    if (!takes || !narrower.includes(takes)) continue
    throw new HiveError(
      'refused',
      `the consumer ${stream.name}/${name} holds the group's place on ${takes}, and cannot widen to ${filter}`,
      { hint: `Give the handler of ${filter} a group of its own.` },
    )
  }
}

export function isConsumerOf(group: string, consumer: string): boolean {
  return consumer === group || consumer.startsWith(`${group}~`)
}

export function filtersOf({ config }: ConsumerInfo): string[] {
  return config.filter_subjects ?? [config.filter_subject || '>']
}

function digestName(group: string, filter: string): string {
  return `${group}~${createHash('sha256').update(filter).digest('hex').slice(0, 8)}`
}

/** False for a consumer of other topics altogether. Fails for one that mixes them with those asked for. */
function serves(info: ConsumerInfo, stream: StreamConfig, filter: string): boolean {
  const wanted = new TopicPattern(filter)
  const delivered = filtersOf(info).flatMap((own) => partsIn(stream, own))
  if (!delivered.some((part) => wanted.overlaps(part))) return false
  if (delivered.every((part) => wanted.covers(part))) return true
  throw otherTopics(info, filter)
}

/**
 * The queue is made before the consumer, and its description names the topics. It decides between members
 * that start at once, because nats-server 2.9 would let the second change the filter of the first.
 */
async function isClaimed(
  api: JetStreamApi,
  stream: StreamConfig,
  group: string,
  filter: string,
): Promise<boolean> {
  const [{ config }] = groupStreams({ stream, consumer: group, config: { filter_subject: filter } })
  const queue = await api.find<StreamInfo>(`STREAM.INFO.${config.name}`)
  return queue !== undefined && queue.config.description !== config.description
}

function otherTopics(info: ConsumerInfo, filter: string): HiveError {
  const filters = filtersOf(info).join(', ')
  const takes = filters === '>' ? 'the whole stream' : filters
  return new HiveError(
    'refused',
    `the consumer ${info.stream_name}/${info.name} takes ${takes}, not only ${filter}`,
    {
      hint: 'Give a topic that covers what it takes, or choose another group name.',
    },
  )
}
