// Events' limits on a broker whose streams have none, where each publisher keeps to them.
import type { Connection } from '../bus/connection.js'
import { HiveError } from '../errors.js'
import type { Receipt, Store } from '../transport/store.js'
import type { EventLimits } from './declarations.js'

/** Not where a dialect keeps several events in one stream, since one's limits would remove the others' messages. */
export function isTrimmedByPublishers({ path }: Connection, store: Store): boolean {
  return store.trim !== undefined && !path.dialect.routing
}

/** A failure is only a warning: the message is stored, and its sender must not send it again. */
export async function keepLimits(
  connection: Connection,
  newest: Receipt,
  limits: EventLimits,
): Promise<void> {
  const store = await connection.store()
  if (!(limits.maxAge ?? limits.maxMessages) || !isTrimmedByPublishers(connection, store)) return
  await store.trim?.(newest, limits).catch((error: unknown) => {
    if (!(error instanceof HiveError)) throw error
    connection.warn(`${newest.stream} may be past its limits: ${error.message}`)
  })
}
