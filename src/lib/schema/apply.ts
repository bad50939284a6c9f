import type { Connection } from '../bus/connection.js'
import type { Config } from '../config/load.js'
import { HiveError } from '../errors.js'
import { defined } from '../values/objects.js'
import type { Direction, SchemaOptions } from './types.js'

export const VALIDATE = ['both', 'inbound', 'outbound', 'none'] as const

/** Puts the schema check on the connection's path. With no schemas it loads nothing, and asks the broker nothing. */
export async function applySchemas(connection: Connection, given: SchemaOptions): Promise<void> {
  const { config } = connection
  const settings = schemaSettings(config, given)
  const hasRules = config?.value.events || settings.dump !== undefined || settings.shared || settings.strict
  const hasShared = connection.path.dialect.readSchemas && settings.shared !== false
  if (!(hasRules || hasShared) || settings.validate === 'none') return
  const { SchemaGuard } = await import('./guard.js')
  connection.path.schemas = await SchemaGuard.open(connection, settings)
}

/** What was given, with the rest from the config's `schemas`. */
export function schemaSettings(config: Config | undefined, given: SchemaOptions = {}): SchemaOptions {
  if (given.validate !== undefined && !VALIDATE.includes(given.validate)) {
    throw new HiveError('usage', `validate cannot be ${given.validate}`, {
      hint: `Use one of: ${VALIDATE.join(', ')}.`,
    })
  }
  const written = config?.value.schemas
  return { ...written, dump: written?.dump && config?.resolve(written.dump), ...defined(given) }
}

export function checks({ validate = 'both' }: SchemaOptions, direction: Direction): boolean {
  return validate === 'both' || validate === direction
}
