import { loadConfig } from '../config/load.js'
import { resolveWith } from '../config/resolve.js'
import type { Dialect } from '../dialect/dialect.js'
import { loadDialect } from '../dialect/load.js'
import { HiveError } from '../errors.js'
import { schemaSettings } from '../schema/apply.js'
import { Catalog, type Entry } from '../schema/catalog.js'
import { localSources } from '../schema/local.js'
import { readShared } from '../schema/shared.js'
import { didYouMean } from '../values/suggest.js'
import { BusCommand } from './bus-command.js'
import { type ConnectionFlags, choiceOf, connectionFlags } from './connection-flags.js'
import { warn } from './output/stderr.js'
import { type SchemaFlags, schemaOptionsOf, schemaSourceFlags } from './schema-flags.js'

type Flags = ConnectionFlags & SchemaFlags

export const WHICH_SCHEMAS =
  "It reads the config's events and a dump. It reads the broker's shared schemas when they are turned on, or when there are no others."

/** A command that works on the schemas in force. It connects only when it needs the shared ones. */
export abstract class SchemaCommand extends BusCommand {
  static override baseFlags = { ...connectionFlags, ...schemaSourceFlags }

  protected async catalog(flags: Flags): Promise<{ catalog: Catalog; dialect: Dialect }> {
    const choice = choiceOf(flags)
    const config = await loadConfig(choice)
    const { dump, shared } = schemaSettings(config, schemaOptionsOf(flags))
    const sources = await localSources(config, dump)
    if (shared ?? sources.length === 0) sources.push(await readShared(await this.connect(flags)))
    const { connector } = await resolveWith(config, choice, process.env)
    const dialect = await loadDialect(connector.dialect, connector.dialectOptions)
    return { catalog: new Catalog(sources, dialect.separator, warn), dialect }
  }

  /** The schemas of the config and the dump alone. There is at least one. */
  protected async localEntries(flags: Flags): Promise<Entry[]> {
    const { entries } = (await this.catalog({ ...flags, 'shared-schemas': false })).catalog
    if (entries.length > 0) return entries
    throw new HiveError('usage', 'there are no local schemas', {
      hint: 'Declare them under `events` in the config file, or give a dump with --schemas.',
    })
  }
}

export function entryFor(catalog: Catalog, topic: string): Entry {
  const entry = catalog.find(topic)
  if (entry) return entry
  const names = catalog.entries.map(({ record }) => record.name)
  throw new HiveError('unmet', `${topic} has no schema`, {
    hint: didYouMean(topic, names) ?? '`hivectl schema list` shows the topics that have one.',
  })
}
