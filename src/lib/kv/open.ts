import type { Connection } from '../bus/connection.js'
import { declaresTopology } from '../config/load.js'
import type { Sealer } from '../crypto/sealer.js'
import { checkName } from '../message/topic.js'
import type { BucketInfo } from '../transport/buckets.js'
import { need } from '../transport/capabilities.js'
import type { BucketSettings } from '../transport/topology.js'
import { byName } from '../values/order.js'
import { KvBucket } from './bucket.js'

/**
 * Fails with `not_found` when the bucket is missing, unless the connector may create things and the config
 * declares it, or the caller gives `own` settings for it.
 */
export async function openBucket(
  connection: Connection,
  name: string,
  own?: BucketSettings,
): Promise<KvBucket> {
  checkName('bucket', name)
  const { autoCreate = true, secrets } = connection.connector
  const create = autoCreate ? own : undefined
  const buckets = await need(connection.transport, 'buckets')()
  // Opening the store puts what the config declares in place, or lists all that is missing.
  if (declaresTopology(connection.config)) await connection.store()
  return new KvBucket(connection, name, await buckets.open(name, create), await sealerFor(secrets))
}

/** Sorted by name. Tenants share buckets, so the counts cover all of them. */
export async function listBuckets(connection: Connection): Promise<BucketInfo[]> {
  const buckets = await need(connection.transport, 'buckets')()
  return (await buckets.list()).sort(byName)
}

/** A dialect describes messages, not values, so those are sealed in one way under all of them. */
async function sealerFor([first, ...others]: readonly string[] = []): Promise<Sealer | undefined> {
  if (first === undefined) return undefined
  return (await import('../crypto/jwe.js')).jweSealer([first, ...others])
}
