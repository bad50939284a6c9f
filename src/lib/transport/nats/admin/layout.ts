import type { ConsumerConfig } from '@nats-io/jetstream'
import { type GroupResource, labelOf, type Resource } from '../../admin.js'
import type { GroupSettings, GroupSpec, StreamSettings, StreamSpec, Topology } from '../../topology.js'
import { groupStreams } from '../store/layout.js'
import { fromWire, newConfig } from './wire.js'

/** The declared resources, and what a worker keeps beside each group that has dead letters. */
export function resourcesOf({ streams, buckets }: Topology): Resource[] {
  return [
    ...streams.flatMap((stream): Resource[] => [
      { kind: 'stream', name: stream.name, settings: stream.settings },
      ...stream.groups.flatMap((group) => groupResources(stream, group)),
    ]),
    ...buckets.map((bucket): Resource => ({ kind: 'bucket', ...bucket })),
  ]
}

function groupResources(stream: StreamSpec, spec: GroupSpec): Resource[] {
  const group: GroupResource = {
    kind: 'group',
    stream: stream.name,
    name: spec.name,
    settings: spec.settings,
  }
  if (!spec.deadLetter) return [group]
  const { storage, num_replicas } = stream.settings
  const site = {
    stream: { name: stream.name, storage, num_replicas },
    consumer: spec.name,
    config: newConfig(group) as Partial<ConsumerConfig>,
  }
  const owner = labelOf(group)
  const hasOwnWait = spec.settings.ack_wait !== undefined || spec.settings.backoff !== undefined
  // A worker may have made these with its own flags, so only what the file speaks of is managed.
  const beside = groupStreams(site, spec).flatMap(({ config, consumer }): Resource[] => {
    const initial = fromWire<StreamSettings>(config)
    const { subjects, max_age } = initial
    const settings = { subjects, ...(num_replicas && { num_replicas }), ...(max_age && { max_age }) }
    const shelf: Resource = { kind: 'stream', name: config.name, owner, initial, settings }
    if (!consumer) return [shelf]
    const reading = fromWire<GroupSettings>(consumer)
    const managed = hasOwnWait ? { ack_wait: reading.ack_wait } : {}
    const name = consumer.durable_name
    return [shelf, { kind: 'group', stream: config.name, name, owner, initial: reading, settings: managed }]
  })
  // The group comes last, so that a worker that finds it finds the rest.
  return [...beside, group]
}
