// What a group keeps on the server besides its consumer. These names are a stored format: see docs/jetstream.md.
// Each group has streams of its own because permissions can tell streams apart, but not messages in one.
import type { ConsumerConfig, StreamConfig } from '@nats-io/jetstream'

/** One of a group's own streams. It captures `subject` and everything below it. */
export interface Shelf {
  stream: string
  subject: string
}

export interface GroupLayout {
  dead: Shelf
  /** Messages that are this group's alone: delayed, handed back or redriven. */
  queue: Shelf
  handled: Shelf
}

/** A group's consumer, and the stream that it reads. */
export interface GroupSite {
  stream: Pick<StreamConfig, 'name'> & Partial<Pick<StreamConfig, 'storage' | 'num_replicas'>>
  consumer: string
  /** The consumer's settings, as JetStream spells them. */
  config: Partial<ConsumerConfig>
}

/** Milliseconds. */
export interface GroupKeeping {
  deadLetterRetention?: number | undefined
  /** Without it there is no stream of handled ids. */
  dedupeWindow?: number | undefined
}

export interface GroupStream {
  config: Partial<StreamConfig> & { name: string }
  consumer?: Partial<ConsumerConfig> & { durable_name: string }
}

export const QUEUE_CONSUMER = 'workers'
export const NANOS_PER_MILLI = 1e6

const ROOT = '$HIVECTL'
const DEFAULT_ACK_WAIT = 30_000 * NANOS_PER_MILLI

/** Overlaps the subjects of every group's dead letters. */
export const ALL_DEAD_LETTERS = `${ROOT}.DEAD.>`

export function groupLayout(stream: string, consumer: string): GroupLayout {
  const shelf = (kind: string): Shelf => ({
    stream: `hivectl-${kind}-${consumer}+${stream}`,
    subject: `${ROOT}.${kind.toUpperCase()}.${stream}.${consumer}`,
  })
  return { dead: shelf('dead'), queue: shelf('queue'), handled: shelf('handled') }
}

/** The group that a stream belongs to, or undefined for a user's stream. */
export function ownerOf(name: string): { stream: string; consumer: string } | undefined {
  const [, consumer, stream] = /^hivectl-(?:dead|queue|handled)-([^+]+)\+(.+)$/.exec(name) ?? []
  return consumer && stream ? { stream, consumer } : undefined
}

/** What to create for a group, the queue first. Storage and replicas follow the stream that it reads. */
export function groupStreams(site: GroupSite, keeping: GroupKeeping = {}): [GroupStream, ...GroupStream[]] {
  const { stream, consumer, config } = site
  const { dead, queue, handled } = groupLayout(stream.name, consumer)
  const topics = config.filter_subjects?.toSorted().join(', ') ?? (config.filter_subject || '>')
  const base = (shelf: Shelf, holds: string, maxAge = 0): GroupStream['config'] => ({
    name: shelf.stream,
    description: `${holds} of the group ${consumer} on ${topics}`,
    subjects: [shelf.subject, `${shelf.subject}.>`],
    retention: 'limits',
    storage: stream.storage ?? 'file',
    num_replicas: stream.num_replicas ?? 1,
    max_age: maxAge * NANOS_PER_MILLI,
  })
  const streams: [GroupStream, ...GroupStream[]] = [
    {
      config: { ...base(queue, 'Waiting messages'), retention: 'workqueue' },
      consumer: {
        durable_name: QUEUE_CONSUMER,
        filter_subject: queue.subject,
        ack_policy: 'explicit',
        ack_wait: config.backoff?.[0] ?? config.ack_wait ?? DEFAULT_ACK_WAIT,
        // Every delayed message counts as unacknowledged, and must not hold up those that are due.
        max_ack_pending: -1,
      },
    },
    { config: base(dead, 'Dead letters', keeping.deadLetterRetention) },
  ]
  if (keeping.dedupeWindow !== undefined) {
    streams.push({
      config: { ...base(handled, 'Handled ids', keeping.dedupeWindow), max_msgs_per_subject: 1 },
    })
  }
  return streams
}

/** Where the server tells of a message that has used up the consumer's `max_deliver`. */
export function exhaustedSubject(stream: string, consumer: string): string {
  return `$JS.EVENT.ADVISORY.CONSUMER.MAX_DELIVERIES.${stream}.${consumer}`
}

/**
 * All that a member needs besides its inbox, to work and to list, redrive and purge its dead letters.
 * `api` holds operations, which go after `$JS.API.`.
 */
export function groupSubjects(site: GroupSite): { api: string[]; publish: string[]; subscribe: string[] } {
  const { consumer, config } = site
  const stream = site.stream.name
  const { dead, queue, handled } = groupLayout(stream, consumer)
  const consumers = [`${stream}.${consumer}`, `${queue.stream}.${QUEUE_CONSUMER}`]
  const shelves = [dead, queue, handled]
  const isLimited = (config.max_deliver ?? -1) > 0
  // Getting a message by its sequence would reach past a filter, into other tenants' topics.
  const mayGet = isLimited && !config.filter_subject && !config.filter_subjects
  return {
    api: [
      'STREAM.NAMES',
      `STREAM.INFO.${stream}`,
      ...(mayGet ? [`STREAM.MSG.GET.${stream}`] : []),
      ...consumers.flatMap((name) => [`CONSUMER.INFO.${name}`, `CONSUMER.MSG.NEXT.${name}`]),
      ...shelves.flatMap((shelf) => [`STREAM.INFO.${shelf.stream}`, `STREAM.MSG.GET.${shelf.stream}`]),
      ...[dead, queue].map((shelf) => `STREAM.MSG.DELETE.${shelf.stream}`),
    ],
    publish: [
      // The longer form, which newer servers can be set to use, has a domain and an account in front.
      ...consumers.flatMap((name) => [`$JS.ACK.${name}.*.*.*.*.*`, `$JS.ACK.*.*.${name}.*.*.*.*.>`]),
      ...(config.flow_control ? [`$JS.FC.${consumers[0]}.*`, `$JS.FC.*.*.${consumers[0]}.*`] : []),
      dead.subject,
      queue.subject,
      ...shelves.map((shelf) => `${shelf.subject}.>`),
    ],
    subscribe: [
      ...(config.deliver_subject ? [config.deliver_subject] : []),
      ...(isLimited ? [exhaustedSubject(stream, consumer)] : []),
    ],
  }
}
