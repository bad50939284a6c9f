import { createHash } from 'node:crypto'
import type { ConsumerInfo, StreamConfig, StreamInfo } from '@nats-io/jetstream'
import { HiveError, hasCode } from '../../../errors.js'
import { TopicPattern } from '../../../message/topic.js'
import type { JetStreamApi } from '../api.js'
import { groupStreams } from './layout.js'
import { partsIn } from './streams.js'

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
  const name = `${group}~${createHash('sha256').update(filter).digest('hex').slice(0, 8)}`
  const other = await find(name).catch((error: unknown) => {
    if (!hasCode(error, 'denied')) throw error
    // A role knows only the consumers that were declared for it.
    if (plain.info) throw otherTopics(plain.info, filter)
  })
  if (!other) return plain
  if (other.info && !serves(other.info, stream, filter)) throw otherTopics(other.info, filter)
  return other.info || plain.info || (await isClaimed(api, stream, group, filter)) ? other : plain
}

export function isConsumerOf(group: string, consumer: string): boolean {
  return consumer === group || consumer.startsWith(`${group}~`)
}

export function filtersOf({ config }: ConsumerInfo): string[] {
  return config.filter_subjects ?? [config.filter_subject || '>']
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
