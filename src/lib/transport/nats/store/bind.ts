import { randomUUID } from 'node:crypto'
import type { ConsumerConfig, ConsumerInfo, StreamConfig, StreamInfo } from '@nats-io/jetstream'
import { HiveError, hasCode } from '../../../errors.js'
import { TopicPattern } from '../../../message/topic.js'
import { formatDuration } from '../../../units/duration.js'
import type { GroupOptions } from '../../store.js'
import type { JetStreamApi } from '../api.js'
import { subjectFor } from '../messages.js'
import { groupStreams, NANOS_PER_MILLI, ownerOf } from './layout.js'
import { checkNoneNarrower, filtersOf, nameConsumer } from './naming.js'
import { filterFor, findStreams, parseSequence, partsIn } from './streams.js'

/** The server removes the consumer of a broadcasting member that was killed after this long. */
const ABANDONED_AFTER = 300_000
/** Members that start at once get in each other's way, and then look again. */
const ROUNDS = 4

/** A group on one stream. */
export interface Binding {
  /** The name that the group's own streams go by. */
  name: string
  consumer: ConsumerInfo
  queue: ConsumerInfo
}

interface Survey {
  stream: StreamConfig
  name: string
  config: Partial<ConsumerConfig>
  consumer: ConsumerInfo | undefined
  queue: ConsumerInfo | undefined
  /** In the order to create them. */
  missing: { what: string; create(): Promise<unknown>; stream?: string }[]
  warnings: string[]
}

/** Finds, or creates, all that a group needs on each stream that holds the pattern. Changes nothing that exists. */
export async function bind(
  api: JetStreamApi,
  pattern: TopicPattern,
  options: GroupOptions,
  autoCreate: boolean,
): Promise<Binding[]> {
  const subject = subjectFor(pattern)
  if (subject !== pattern.text) {
    throw new HiveError('unsupported', `a group on JetStream cannot take the wildcard in ${pattern.text}`, {
      hint: 'JetStream filters only at dots: name one topic.',
    })
  }
  const streams = await findStreams(api, pattern)
  const start = startOf(options, streams)
  const created: string[] = []
  for (let round = 1; ; round++) {
    const surveys = await Promise.all(
      streams.map(({ config }) => survey(api, config, subject, options, start)),
    )
    const missing = surveys.flatMap((found) => found.missing)
    if (missing.length === 0) return Promise.all(surveys.map((found) => complete(api, found, options)))
    const lack = `the group ${options.name} needs what does not exist: ${missing.map(({ what }) => what).join(', ')}`
    const hint = `Declare the consumer with dead_letter: true, and run \`hivectl provision apply\`.`
    if (!autoCreate || round > ROUNDS) throw new HiveError('not_found', lack, { hint })
    try {
      for (const { create, stream } of missing) {
        await create()
        if (stream) created.push(stream)
      }
    } catch (error) {
      if (hasCode(error, 'denied')) throw new HiveError('denied', `${lack}; ${error.message}`, { hint })
      if (!hasCode(error, 'refused')) throw error
      if (round < ROUNDS) continue
      await discard(api, created)
      throw error
    }
  }
}

async function survey(
  api: JetStreamApi,
  stream: StreamConfig,
  subject: string,
  options: GroupOptions,
  start: Partial<ConsumerConfig>,
): Promise<Survey> {
  const filter = filterFor(stream, subject) ?? subject
  if (options.parts?.length) await checkNoneNarrower(api, stream, options.name, filter, options.parts)
  const { name, info } = await nameConsumer(api, stream, options.name, filter)
  const config: Partial<ConsumerConfig> = {
    ...start,
    durable_name: name,
    filter_subject: filter,
    ack_policy: 'explicit',
    ack_wait: Math.round(options.ackWait * NANOS_PER_MILLI),
    max_ack_pending: options.maxUnacked,
  }
  const found: Survey = { stream, name, config, consumer: info, queue: undefined, missing: [], warnings: [] }
  const lackConsumer = (on: string, wanted: Partial<ConsumerConfig>): number =>
    found.missing.push({
      what: `consumer ${on}/${wanted.durable_name}`,
      create: () => createConsumer(api, on, wanted),
    })

  if (info && !options.broadcast) found.warnings.push(...checkUsable(info, stream, subject))
  else checkCreatable(stream, options)
  for (const own of groupStreams({ stream, consumer: name, config: info?.config ?? config }, options)) {
    const { name: ownName, max_age: age } = own.config
    const existing = await api.find<StreamInfo>(`STREAM.INFO.${ownName}`)
    if (!existing) {
      found.missing.push({
        what: `stream ${ownName}`,
        stream: ownName,
        create: () => api.call(`STREAM.CREATE.${ownName}`, own.config),
      })
    } else if (age && age !== existing.config.max_age) {
      found.warnings.push(keepsOtherwise(existing.config, age))
    }
    if (!own.consumer) continue
    found.queue = existing && (await api.find(`CONSUMER.INFO.${ownName}.${own.consumer.durable_name}`))
    if (!found.queue) lackConsumer(ownName, own.consumer)
  }
  if (!info && !options.broadcast) lackConsumer(stream.name, config)
  return found
}

async function complete(api: JetStreamApi, found: Survey, options: GroupOptions): Promise<Binding> {
  const { stream, name, config, warnings } = found
  for (const message of warnings) api.link.settings.notify({ type: 'warning', message })
  const consumer = options.broadcast
    ? await createConsumer(api, stream.name, {
        ...config,
        durable_name: `${options.name}~member-${randomUUID()}`,
        // Its delayed messages wait in the consumer itself.
        max_ack_pending: -1,
        inactive_threshold: Math.min(
          ABANDONED_AFTER * NANOS_PER_MILLI,
          stream.consumer_limits?.inactive_threshold || Infinity,
        ),
      })
    : found.consumer
  return { name, consumer, queue: found.queue } as Binding
}

/** Removes the streams made for a group that turned out to be impossible, unless a member uses them after all. */
async function discard(api: JetStreamApi, names: string[]): Promise<void> {
  for (const name of names) {
    const { stream, consumer } = ownerOf(name) ?? {}
    const isUsed = await api.find(`CONSUMER.INFO.${stream}.${consumer}`)
    if (!isUsed) await api.call(`STREAM.DELETE.${name}`).catch(() => {})
  }
}

function createConsumer(
  api: JetStreamApi,
  stream: string,
  config: Partial<ConsumerConfig>,
): Promise<ConsumerInfo> {
  const request = { stream_name: stream, config, action: 'create' }
  return api.call(`CONSUMER.CREATE.${stream}.${config.durable_name}.${config.filter_subject}`, request)
}

function startOf({ from }: GroupOptions, streams: StreamInfo[]): Partial<ConsumerConfig> {
  if (from === 'new') return { deliver_policy: 'new' }
  if (from && 'seq' in from) {
    return {
      deliver_policy: 'by_start_sequence',
      opt_start_seq: Math.max(parseSequence(from.seq, streams), 1),
    }
  }
  if (!from || from.time <= 0) return { deliver_policy: 'all' }
  return { deliver_policy: 'by_start_time', opt_start_time: new Date(from.time).toISOString() }
}

/** Fails for a consumer on which a worker would lose or repeat messages, and returns what to warn of. */
function checkUsable(info: ConsumerInfo, stream: StreamConfig, subject: string): string[] {
  const { config } = info
  const name = `the consumer ${stream.name}/${info.name}`
  const refuse = (reason: string, hint: string): never => {
    throw new HiveError('refused', `${name} ${reason}`, { hint: `${hint}, or choose another group name.` })
  }
  if (config.ack_policy !== 'explicit') {
    refuse(
      `has ack_policy ${config.ack_policy}, which would lose failed messages`,
      'Make it again with explicit',
    )
  }
  if (config.headers_only) refuse('delivers no payloads', 'Turn its headers_only off')
  if (info.push_bound && !config.deliver_group) {
    refuse('pushes to another client, and has no deliver_group to share by', 'Stop that client')
  }
  const filters = filtersOf(info).map((filter) => new TopicPattern(filter))
  const isWhole = partsIn(stream, subject).every((part) => filters.some((filter) => filter.covers(part)))
  return isWhole ? [] : [`${name} takes only ${filtersOf(info).join(', ')}, not all of ${subject}`]
}

/** Says early what the server would refuse only after the group's own streams are made. */
function checkCreatable(stream: StreamConfig, { broadcast, from }: GroupOptions): void {
  const isFromOldest = !from || (from !== 'new' && 'time' in from && from.time <= 0)
  if (stream.retention !== 'workqueue' || (!broadcast && isFromOldest)) return
  throw new HiveError(
    'refused',
    `${stream.name} is a work queue, which gives every message to one group, once`,
    {
      hint: 'Leave out --broadcast and --from, or use a stream with limits retention.',
    },
  )
}

function keepsOtherwise({ name, max_age }: StreamConfig, asked: number): string {
  const spell = (nanos: number): string => formatDuration(nanos / NANOS_PER_MILLI)
  const keeps = max_age ? `for ${spell(max_age)}` : 'until they are removed'
  return `${name} exists and keeps its messages ${keeps}, not for ${spell(asked)}; change its max_age to alter that`
}
