import { sleep } from '../async/timing.js'
import type { Connection } from '../bus/connection.js'
import { hasCode } from '../errors.js'
import type { SchemaRecord } from './record.js'
import type { SchemaSource } from './source.js'

/** Nothing announces a change, so they are read again this often. */
const POLL = 2000

/** The schemas that the dialect's own programs share. Where they cannot be read it warns, and there is no source. */
export async function followDialect(connection: Connection): Promise<SchemaSource | undefined> {
  const { connector, closing, path, transport } = connection
  const read = async (): Promise<SchemaRecord[]> => (await path.dialect.readSchemas?.(transport)) ?? []

  async function* changesFrom(known: SchemaRecord[]): AsyncGenerator<SchemaRecord[]> {
    for (await sleep(POLL, closing); !closing.aborted; await sleep(POLL, closing)) {
      try {
        const records = await read()
        if (JSON.stringify(records) === JSON.stringify(known)) continue
        known = records
        yield records
      } catch (error) {
        if (!hasCode(error, 'disconnected')) throw error
      }
    }
  }

  const origin = connector.dialect ?? 'dialect'
  try {
    const records = await read()
    return { origin, isRemote: true, records, changes: changesFrom(records) }
  } catch (error) {
    if (hasCode(error, 'unsupported')) return undefined
    if (!hasCode(error, 'denied', 'refused')) throw error
    connection.warn(`Going on without the ${origin} schemas: ${error.message}`)
    return undefined
  }
}
