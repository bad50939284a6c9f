import { jetstream, type StreamInfo } from '@nats-io/jetstream'
import { Kvm, type KvOptions } from '@nats-io/kv'
import { HiveError } from '../../../errors.js'
import { type BucketInfo, type Buckets, noBucket } from '../../buckets.js'
import type { BucketSettings } from '../../topology.js'
import { JetStreamApi } from '../api.js'
import type { NatsLink } from '../link.js'
import { NANOS_PER_MILLI } from '../store/layout.js'
import { NatsBucket } from './bucket.js'
import { guarded } from './guard.js'
import { BUCKET_STREAM_PREFIX, bucketStream } from './layout.js'

export function openBuckets(link: NatsLink): Buckets {
  const api = new JetStreamApi(link)
  // The library's check of the API would need a permission that nothing else does.
  const options = { domain: link.settings.jsDomain, timeout: api.timeout, checkAPI: false }
  const manager = new Kvm(jetstream(link.client, options))
  return {
    async list() {
      const streams = await api.list<StreamInfo>('STREAM.LIST', 'streams')
      return streams.filter(({ config }) => config.name.startsWith(BUCKET_STREAM_PREFIX)).map(describe)
    },
    async open(name, create) {
      const stream = bucketStream(name)
      const existing = await api.find<StreamInfo>(`STREAM.INFO.${stream}`)
      if (existing?.config.mirror) throw isMirror(name)
      if (!existing) {
        if (!create) throw noBucket(name)
        const subject = api.subject(`STREAM.CREATE.${stream}`)
        await guarded(api, subject, () => manager.create(name, optionsOf(create)))
      }
      // A direct get may be answered by a replica that has not seen the last put.
      return new NatsBucket(api, name, await manager.open(name, { allow_direct: false }))
    },
  }
}

function describe({ config, state }: StreamInfo): BucketInfo {
  return {
    name: config.name.slice(BUCKET_STREAM_PREFIX.length),
    entries: state.messages,
    ttl: config.max_age / NANOS_PER_MILLI,
    history: config.max_msgs_per_subject,
  }
}

function optionsOf(settings: BucketSettings): Partial<KvOptions> {
  const { num_replicas = 1, max_value_size = -1, compression, placement, ...same } = settings
  return {
    ...same,
    replicas: num_replicas,
    maxValueSize: max_value_size,
    ...(compression === 's2' && { compression: true }),
    ...(placement && { placement: { cluster: '', tags: [], ...placement } }),
  }
}

function isMirror(name: string): HiveError {
  return new HiveError('unsupported', `the bucket ${name} is a mirror`, {
    hint: 'Use the bucket that it mirrors, with --js-domain if that is in another domain.',
  })
}
