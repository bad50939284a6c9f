import type { BucketSpec, GroupSpec, StreamSettings, StreamSpec, Topology } from '../../transport/topology.js'
import type { Declarations } from './sections.js'

type Stream = NonNullable<Declarations['streams']>[string]
type Queue = NonNullable<Declarations['queues']>[string]
type Defaults = NonNullable<Declarations['defaults']>

/** The streams, groups and buckets that the config's sections declare. `findMistakes` checks the result. */
export function expandTopology(declarations: Declarations): Topology {
  const { buckets = {}, defaults = {} } = declarations
  return {
    streams: declaredStreams(declarations).map(({ name, stream }) => streamSpec(name, stream, defaults)),
    buckets: Object.entries(buckets).map(([name, bucket]): BucketSpec => {
      const { storage, num_replicas, compression, placement } = canonical(defaults)
      const shared = canonical({ storage, num_replicas, compression, placement })
      return { name, settings: { ...shared, ...canonical(defaults.buckets ?? {}), ...canonical(bucket) } }
    }),
  }
}

/** Each stream in the topology's order, with the keys under which the file declares it. */
export function declaredStreams({ streams = {}, queues = {}, naming }: Declarations): {
  name: string
  stream: Stream
  path: string[]
}[] {
  return [
    ...Object.entries(streams).map(([name, stream]) => ({ name, stream, path: ['streams', name] })),
    ...Object.entries(queues).flatMap(([name, queue]) =>
      queueStreams(name, queue, naming).map((expanded) => ({ ...expanded, path: ['queues', name] })),
    ),
  ]
}

function queueStreams(
  queue: string,
  { priorities = [], dead_letter, consumers, ...settings }: Queue,
  naming: Declarations['naming'] = {},
): { name: string; stream: Stream }[] {
  const { stream_prefix = '', subject_prefix = '', dlq_suffix = '-dlq', dlq_subject_suffix = '.dlq' } = naming
  const named = (suffix: string, subjectSuffix: string, own: Stream): { name: string; stream: Stream } => ({
    name: stream_prefix + queue + suffix,
    stream: { subjects: [subject_prefix + queue + subjectSuffix], ...settings, ...own },
  })
  return [
    named('', '', { consumers }),
    ...priorities.map((priority) => named(`-${priority}`, `.${priority}`, { consumers })),
    // Under `interest`, a stream that has no group would discard each dead letter as it arrives.
    ...(dead_letter ? [named(dlq_suffix, dlq_subject_suffix, { retention: 'limits' })] : []),
  ]
}

function streamSpec(name: string, { consumers = {}, ...own }: Stream, defaults: Defaults): StreamSpec {
  const { consumers: groupDefaults = {}, buckets: _, ...inherited } = defaults
  const settings: StreamSettings = { ...canonical(inherited), ...canonical(own) }
  // The default window gives way to a stream's shorter age, as the server's own default does.
  if (own.max_age && own.duplicate_window === undefined && settings.duplicate_window) {
    settings.duplicate_window = Math.min(settings.duplicate_window, own.max_age)
  }
  const groups = Object.entries(consumers).map(([name, group]): GroupSpec => {
    const {
      dead_letter = false,
      dead_letter_retention,
      dedupe_window,
      ...settings
    } = { ...canonical(groupDefaults), ...canonical(group) }
    // The first delay is the acknowledgement wait, so a default for that does not apply.
    if (group.backoff?.length && group.ack_wait === undefined) delete settings.ack_wait
    return {
      name,
      settings,
      deadLetter: dead_letter,
      deadLetterRetention: dead_letter_retention,
      dedupeWindow: dedupe_window,
    }
  })
  return { name, settings, groups }
}

/** With `replicas` under JetStream's name for it, and no key that is unset. */
function canonical<Written extends { replicas?: number; num_replicas?: number }>({
  replicas,
  ...settings
}: Written): Omit<Written, 'replicas'> {
  const entries = Object.entries({ ...settings, num_replicas: settings.num_replicas ?? replicas })
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Omit<Written, 'replicas'>
}
