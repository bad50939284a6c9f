import type { ConsumerInfo, StreamInfo } from '@nats-io/jetstream'
import { hasCode } from '../../../errors.js'
import { type GroupActivity, IDLE } from '../../activity.js'
import type { JetStreamApi } from '../api.js'
import { dueTimeOf } from '../store/copies.js'
import { groupLayout, QUEUE_CONSUMER } from '../store/layout.js'
import { filtersOf } from '../store/naming.js'
import { type Entry, notBeforeOf } from '../store/stored.js'
import { type Span, walk } from '../store/walk.js'

/** Only a message itself says that it is delayed, and each look is a request. */
const MOST_READ = 32

type Backlog = Omit<GroupActivity, 'stream' | 'name' | 'topics' | 'deadLetters'>

/** A consumer's numbers, with those of the group's own queue if it has one. */
export async function backlogOf(
  api: JetStreamApi,
  stream: StreamInfo,
  consumer: ConsumerInfo,
  queue: StreamInfo | undefined,
): Promise<Backlog> {
  const [since, queued] = await Promise.all([
    unlessDenied(oldestDue(api, stream, consumer)),
    queue?.state.messages ? queueBacklog(api, queue, consumer) : IDLE,
  ])
  const limit = consumer.config.max_ack_pending ?? -1
  return {
    pending: consumer.num_pending + queued.pending,
    unacked: consumer.num_ack_pending + queued.unacked,
    delayed: queued.delayed,
    // The server goes on counting messages that have used up their deliveries.
    redelivered: Math.min(consumer.num_redelivered, consumer.num_ack_pending),
    dueSince:
      since === undefined || queued.dueSince === undefined ? undefined : Math.min(since, queued.dueSince),
    maxUnacked: limit > 0 ? limit : undefined,
  }
}

async function oldestDue(api: JetStreamApi, stream: StreamInfo, consumer: ConsumerInfo): Promise<number> {
  const { num_pending: pending, num_ack_pending: unacked, config } = consumer
  if (pending + unacked === 0) return Infinity
  const done = (unacked > 0 ? consumer.ack_floor : consumer.delivered).stream_seq
  const first = Math.max(done + 1, config.opt_start_seq ?? 1, stream.state.first_seq)
  // Some servers leave the floor at 0 until the first acknowledgement, wherever the consumer began.
  const began = Date.parse((config.deliver_policy === 'new' ? consumer.created : config.opt_start_time) ?? '')
  let oldest = Infinity
  for (const subject of filtersOf(consumer)) {
    const isUndelayed = (entry: Entry): boolean => notBeforeOf(entry) === undefined
    const entries = await firstOf(api, stream.config.name, { subject, first, last: Infinity }, isUndelayed)
    for (const entry of entries) oldest = Math.min(oldest, notBeforeOf(entry) ?? entry.time)
  }
  return Math.max(oldest, began || 0)
}

/** To the queue's consumer a delayed message is unacknowledged. Those that were not read count as delayed. */
async function queueBacklog(
  api: JetStreamApi,
  { config, state }: StreamInfo,
  owner: ConsumerInfo,
): Promise<Pick<Backlog, 'pending' | 'unacked' | 'delayed' | 'dueSince'>> {
  const info = await api.find<ConsumerInfo>(`CONSUMER.INFO.${config.name}.${QUEUE_CONSUMER}`)
  if (!info) return IDLE
  const { subject } = groupLayout(owner.stream_name, owner.name).queue
  const span = { subject, first: state.first_seq, last: state.last_seq }
  const entries = await unlessDenied(firstOf(api, config.name, span))
  const copies = (entries ?? []).map((entry) => ({
    due: dueTimeOf(entry),
    wasGiven: entry.seq <= info.delivered.stream_seq,
  }))
  const now = Date.now()
  const early = copies.filter(({ due, wasGiven }) => !wasGiven && due > now).length
  const running = copies.filter(({ due, wasGiven }) => wasGiven && due <= now).length
  const pending = Math.max(info.num_pending - early, 0)
  const unacked = Math.min(running, info.num_ack_pending)
  return {
    pending,
    unacked,
    delayed: info.num_pending + info.num_ack_pending - pending - unacked,
    dueSince: entries && Math.min(...copies.map(({ due }) => due)),
  }
}

/** The first few entries of a span, and none after one that `isEnough`. */
async function firstOf(
  api: JetStreamApi,
  stream: string,
  span: Span,
  isEnough: (entry: Entry) => boolean = () => false,
): Promise<Entry[]> {
  const entries: Entry[] = []
  for await (const batch of walk(api, stream, span)) {
    for (const entry of batch) if (entries.push(entry) === MOST_READ || isEnough(entry)) return entries
  }
  return entries
}

function unlessDenied<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error: unknown) => {
    if (hasCode(error, 'denied')) return undefined
    throw error
  })
}
