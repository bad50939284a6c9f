// Settings as JetStream's API spells them, and back.

import type { Resource } from '../../admin.js'
import { type BucketSettings, DURATION_SETTINGS, type StreamSettings, subjectsOf } from '../../topology.js'
import { NANOS_PER_MILLI } from '../store/layout.js'

/** A stream's or a consumer's config. It may hold fields that hivectl does not know. */
export type WireConfig = Record<string, unknown>

export const BUCKET_PREFIX = 'KV_'

const BUCKET_FIELDS: Record<keyof BucketSettings, keyof StreamSettings> = {
  description: 'description',
  ttl: 'max_age',
  history: 'max_msgs_per_subject',
  storage: 'storage',
  num_replicas: 'num_replicas',
  max_bytes: 'max_bytes',
  max_value_size: 'max_msg_size',
  compression: 'compression',
  placement: 'placement',
}

/** The server's own defaults. The `nats` CLI refuses a config that leaves them out. */
const NEW_STREAM = {
  retention: 'limits',
  storage: 'file',
  discard: 'old',
  num_replicas: 1,
  max_consumers: -1,
  max_msgs: -1,
  max_bytes: -1,
  max_age: 0,
}

/** What every client's KV expects of a bucket's stream. */
const NEW_BUCKET = {
  ...NEW_STREAM,
  discard: 'new',
  max_msgs_per_subject: 1,
  allow_rollup_hdrs: true,
  allow_direct: true,
  deny_delete: true,
}

const NEW_CONSUMER = { ack_policy: 'explicit', deliver_policy: 'all', replay_policy: 'instant' }

/** The stream that is the resource, or that holds it. */
export function streamOf(resource: Resource): string {
  if (resource.kind === 'group') return resource.stream
  return resource.kind === 'bucket' ? BUCKET_PREFIX + resource.name : resource.name
}

export function newConfig(resource: Resource): WireConfig {
  const given = toWire(resource.kind, { ...resource.initial, ...resource.settings })
  const name = streamOf(resource)
  if (resource.kind === 'group') return { durable_name: resource.name, ...NEW_CONSUMER, ...given }
  if (resource.kind === 'bucket')
    return { name, subjects: [`$KV.${resource.name}.>`], ...NEW_BUCKET, ...given }
  return { name, ...NEW_STREAM, ...given, subjects: subjectsOf(resource) }
}

/** An update replaces the whole config, so it carries every field that the server has, known here or not. */
export function updatedConfig(current: WireConfig, { kind, settings }: Resource): WireConfig {
  const config = { ...current, ...toWire(kind, settings) }
  // The server refuses a window longer than the age, and a bucket's window is not the user's to set.
  if (kind === 'bucket' && settings.ttl) {
    config.duplicate_window = Math.min(Number(config.duplicate_window), settings.ttl * NANOS_PER_MILLI)
  }
  return config
}

/** The settings in a stream's or a consumer's config. */
export function fromWire<Settings>(config: object): Settings {
  const { name: _name, durable_name: _durable, ...fields } = config as WireConfig
  const entries = Object.entries(fields).map(([key, value]) => [key, readField(key, value)])
  return Object.fromEntries(entries)
}

export function bucketSettings(stream: StreamSettings): BucketSettings {
  return Object.fromEntries(Object.entries(BUCKET_FIELDS).map(([setting, field]) => [setting, stream[field]]))
}

function toWire(kind: Resource['kind'], settings: object): WireConfig {
  const entries = Object.entries(settings).map(([key, value]) => [
    kind === 'bucket' ? BUCKET_FIELDS[key as keyof BucketSettings] : key,
    DURATION_SETTINGS.has(key) ? scaled(value, (milliseconds) => milliseconds * NANOS_PER_MILLI) : value,
  ])
  return Object.fromEntries(entries)
}

function readField(key: string, value: unknown): unknown {
  if (DURATION_SETTINGS.has(key))
    return scaled(value, (nanoseconds) => Math.round(nanoseconds / NANOS_PER_MILLI))
  if (key !== 'metadata') return value
  // The server keeps its own version and API level there.
  return Object.fromEntries(Object.entries(value ?? {}).filter(([name]) => !name.startsWith('_nats.')))
}

function scaled(value: unknown, scale: (amount: number) => number): unknown {
  if (Array.isArray(value)) return value.map(scale)
  return typeof value === 'number' ? scale(value) : value
}
