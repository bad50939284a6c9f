import { Flags, type Interfaces } from '@oclif/core'
import { VALIDATE } from '../schema/apply.js'
import type { SchemaOptions } from '../schema/types.js'

const SCHEMA = { helpGroup: 'SCHEMA' } as const

/** Where schemas come from, besides the config's `events`. */
export const schemaSourceFlags = {
  schemas: Flags.string({
    ...SCHEMA,
    helpValue: '<path>',
    summary: 'Use the schemas in this dump, a file or a folder',
  }),
  'shared-schemas': Flags.boolean({
    ...SCHEMA,
    allowNo: true,
    summary: 'Use the schemas that are shared through the broker',
  }),
}

export const schemaFlags = {
  ...schemaSourceFlags,
  validate: Flags.option({
    ...SCHEMA,
    options: VALIDATE,
    summary: 'Which messages to check against their schemas. Default: both',
  })(),
  'strict-schemas': Flags.boolean({
    ...SCHEMA,
    allowNo: true,
    summary: 'Refuse a message whose topic has no schema',
  }),
}

export type SchemaFlags = Partial<Interfaces.InferredFlags<typeof schemaFlags>>

export function schemaOptionsOf(flags: SchemaFlags): SchemaOptions {
  return {
    validate: flags.validate,
    strict: flags['strict-schemas'],
    shared: flags['shared-schemas'],
    dump: flags.schemas,
  }
}
