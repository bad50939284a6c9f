import type { Config } from '../config/load.js'
import type { JsonObject } from '../values/objects.js'
import { schemaSettings } from './apply.js'
import { bundle, readSchemaFile } from './bundle.js'
import { Catalog } from './catalog.js'
import { readDump } from './dump.js'
import { type SchemaRecord, toRecord } from './record.js'
import type { SchemaSource } from './source.js'

/** The config's `events` and then the dump, where there are any. */
export async function localSources(
  config: Config | undefined,
  dump: string | undefined,
): Promise<SchemaSource[]> {
  const sources: SchemaSource[] = []
  if (config?.value.events) sources.push({ origin: config.path, records: await declaredIn(config) })
  if (dump !== undefined) sources.push({ origin: dump, records: await readDump(dump) })
  return sources
}

/** Throws unless every schema that the config names can be used. */
export async function checkLocal(config: Config): Promise<void> {
  new Catalog(await localSources(config, schemaSettings(config).dump), '.', () => {})
}

async function declaredIn(config: Config): Promise<SchemaRecord[]> {
  const load = async (written: string | JsonObject | undefined): Promise<JsonObject | undefined> => {
    if (typeof written !== 'string') return written && bundle(written, config.path)
    const path = config.resolve(written)
    return bundle(await readSchemaFile(path), path)
  }
  const records: SchemaRecord[] = []
  for (const [name, { description, schema, reply }] of Object.entries(config.value.events ?? {})) {
    records.push(toRecord({ name, description, schema: await load(schema), reply: await load(reply) }))
  }
  return records
}
