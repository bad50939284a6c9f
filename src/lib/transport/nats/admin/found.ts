import type { ConsumerInfo, StreamInfo } from '@nats-io/jetstream'
import {
  bucketOwner,
  type FoundBucket,
  type FoundGroup,
  type FoundStream,
  labelOf,
  type StreamState,
} from '../../admin.js'
import type { StreamSettings } from '../../topology.js'
import { groupLayout, ownerOf, QUEUE_CONSUMER } from '../store/layout.js'
import { BUCKET_PREFIX, bucketSettings, fromWire } from './wire.js'

/** A bucket is a stream with a name and a subject of a set form. */
export function foundStream({ config, state }: StreamInfo): FoundStream | FoundBucket {
  const settings = fromWire<StreamSettings>(config)
  const bucket = config.name.slice(BUCKET_PREFIX.length)
  if (config.name.startsWith(BUCKET_PREFIX) && config.subjects?.includes(`$KV.${bucket}.>`)) {
    const owner = bucketOwner(bucket)
    return { kind: 'bucket', name: bucket, settings: bucketSettings(settings), owner, state: stateOf(state) }
  }
  return {
    kind: 'stream',
    name: config.name,
    settings,
    owner: streamOwner(config.name),
    ageKey: ageKeyOf(config.name),
    state: stateOf(state),
  }
}

export function foundGroup(info: ConsumerInfo): FoundGroup {
  const { stream_name: stream, name, config } = info
  return {
    kind: 'group',
    stream,
    name,
    settings: fromWire(config),
    owner: groupOwner(info),
    state: { pending: info.num_pending, unacked: info.num_ack_pending },
  }
}

function groupOwner({ stream_name, name, config }: ConsumerInfo): string | undefined {
  // Newer servers copy from a work queue through a durable consumer of their own.
  if ('sourcing' in config && config.sourcing) return 'a mirror or a source'
  if (!config.durable_name && config.inactive_threshold) return 'a running client'
  return name === QUEUE_CONSUMER ? streamOwner(stream_name) : undefined
}

function streamOwner(name: string): string | undefined {
  const group = ownerOf(name)
  if (group) return labelOf({ kind: 'group', stream: group.stream, name: group.consumer })
  if (name.startsWith('OBJ_')) return 'an object store'
  return name.startsWith('$') ? 'the server' : undefined
}

function ageKeyOf(name: string): FoundStream['ageKey'] {
  const group = ownerOf(name)
  const shelves = group && groupLayout(group.stream, group.consumer)
  if (name === shelves?.dead.stream) return 'dead_letter_retention'
  return name === shelves?.handled.stream ? 'dedupe_window' : undefined
}

function stateOf(state: StreamInfo['state']): StreamState {
  const { messages, bytes, num_subjects: topics = 0 } = state
  if (messages === 0) return { messages, bytes, topics }
  const first = { seq: String(state.first_seq), time: Date.parse(state.first_ts) }
  const last = { seq: String(state.last_seq), time: Date.parse(state.last_ts) }
  return { messages, bytes, topics, first, last }
}
