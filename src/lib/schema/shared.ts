// Shared schemas are the values of one bucket, so they stay inside a tenant and are sealed with its secret.
import type { Connection } from '../bus/connection.js'
import { HiveError, hasCode } from '../errors.js'
import type { KvWatch } from '../kv/bucket.js'
import { openBucket } from '../kv/open.js'
import { viewPayload } from '../message/payload.js'
import type { BucketChange } from '../transport/buckets.js'
import { keyFor, parseRecord, type SchemaRecord } from './record.js'
import type { SchemaSource } from './source.js'

const SCHEMA_BUCKET = 'hivectl-schemas'
export const SHARED = 'shared'

/** A key is one token, so that a connection with no tenant does not see those of tenants. */
const OWN_KEYS = '*'
const SETTINGS = { description: 'The schemas of events' }

/** What is shared now, also by the dialect's own programs. It creates nothing. */
export async function readShared(connection: Connection): Promise<SchemaSource> {
  const dialects = (await connection.path.dialect.readSchemas?.(connection.transport)) ?? []
  try {
    const watch = await (await openBucket(connection, SCHEMA_BUCKET)).watch(OWN_KEYS)
    await watch.close()
    return { origin: SHARED, isRemote: true, records: [...sourceOf(connection, watch).records, ...dialects] }
  } catch (error) {
    if (hasCode(error, 'not_found')) return { origin: SHARED, isRemote: true, records: dialects }
    throw error
  }
}

/** Follows changes. Where this login or broker gives no access it warns, and there is no source. */
export async function followShared(connection: Connection): Promise<SchemaSource | undefined> {
  try {
    return sourceOf(connection, await (await openBucket(connection, SCHEMA_BUCKET, SETTINGS)).watch(OWN_KEYS))
  } catch (error) {
    if (!hasCode(error, 'denied', 'not_found', 'unsupported')) throw error
    connection.warn(`Going on without shared schemas: ${error.message}`)
    return undefined
  }
}

/** Resolves to the names of those that were new or different. */
export async function pushShared(
  connection: Connection,
  records: readonly SchemaRecord[],
): Promise<string[]> {
  const bucket = await openBucket(connection, SCHEMA_BUCKET, SETTINGS)
  const changed: string[] = []
  for (const record of records) {
    const [key, value] = [keyFor(record.name).replaceAll('.', '/'), Buffer.from(JSON.stringify(record))]
    const present = await bucket.get(key)
    if (present && value.equals(present.value)) continue
    await bucket.put(key, value)
    changed.push(record.name)
  }
  return changed
}

/** A value that cannot be read is told and passed over: one service's mistake must not stop the others. */
function sourceOf(connection: Connection, watch: KvWatch): SchemaSource {
  const records = new Map<string, SchemaRecord>()
  const apply = (changes: readonly BucketChange[]): SchemaRecord[] => {
    for (const { key, value } of changes) {
      try {
        if (value) records.set(key, recordIn(key, value))
        else records.delete(key)
      } catch (error) {
        if (!(error instanceof HiveError)) throw error
        connection.warn(error.message)
      }
    }
    return [...records.values()]
  }
  const follow = async function* (): AsyncGenerator<SchemaRecord[]> {
    for await (const changes of watch) yield apply(changes)
  }
  return { origin: SHARED, isRemote: true, records: apply(watch.current), changes: follow() }
}

function recordIn(key: string, value: Uint8Array): SchemaRecord {
  const view = viewPayload(value)
  return parseRecord(view.kind === 'json' ? view.value : undefined, `The key ${key} of ${SCHEMA_BUCKET}`)
}
