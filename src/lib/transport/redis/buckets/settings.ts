import { HiveError } from '../../../errors.js'
import { viewPayload } from '../../../message/payload.js'
import type { BucketSettings } from '../../topology.js'
import type { RedisLink } from '../link.js'
import { bucketKeys } from './layout.js'

/** What Redis can keep of a bucket's settings. */
export type RedisBucketSettings = Pick<BucketSettings, 'ttl' | 'max_value_size' | 'description'>

const VERSION = 1

// The old ttl must not go on deleting the bucket's data.
const SAVE = `
redis.call('SET', KEYS[1], ARGV[1])
for index = 2, 3 do
  if ARGV[2] == '0' then redis.call('PERSIST', KEYS[index]) else redis.call('PEXPIRE', KEYS[index], ARGV[2]) end
end`

/** Undefined when the bucket does not exist. */
export async function readBucket(link: RedisLink, name: string): Promise<RedisBucketSettings | undefined> {
  const key = bucketKeys(name).settings
  const bytes = await link.run(`open the bucket ${name}`, (client) => client.getBuffer(key))
  if (!bytes) return undefined
  const view = viewPayload(bytes)
  const stored = (view.kind === 'json' && view.value) || {}
  const { version, ...settings } = stored as RedisBucketSettings & { version?: unknown }
  if (version === VERSION) return settings
  throw new HiveError('refused', `${key} does not hold a bucket's settings in a format that hivectl knows`, {
    hint: 'Upgrade hivectl if a newer one made the bucket. Otherwise delete that key, and provision again.',
  })
}

/** Creates the bucket, or replaces its settings and keeps its values. */
export async function saveBucket(link: RedisLink, name: string, wanted: RedisBucketSettings): Promise<void> {
  await link.run(`create the bucket ${name}`, (client) => client.call(...saveCommand(name, wanted)))
}

/** What `saveBucket` sends. */
export function saveCommand(name: string, wanted: RedisBucketSettings): [string, ...string[]] {
  const { max_value_size, description } = wanted
  const ttl = Math.ceil(wanted.ttl ?? 0)
  const { settings, changes, index } = bucketKeys(name)
  const text = JSON.stringify({ version: VERSION, ttl, max_value_size, description })
  return ['EVAL', SAVE, '3', settings, changes, index, text, String(ttl)]
}

export async function bucketNames(link: RedisLink): Promise<string[]> {
  const prefix = bucketKeys('').settings
  const keys = await link.run('list buckets', (client) =>
    client.scanStream({ match: `${prefix}*`, count: 2000 }).toArray(),
  )
  return [...new Set<string>(keys.flat())].map((key) => key.slice(prefix.length))
}
