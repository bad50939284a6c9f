import { Flags } from '@oclif/core'
import type { Connection } from '../bus/connection.js'
import { HiveError } from '../errors.js'
import { viewPayload } from '../message/payload.js'
import { REPEATABLE } from './flags.js'

type MetaFlags = { meta?: string[] | undefined }

export const metaFlag = Flags.string({
  ...REPEATABLE,
  helpValue: '<key=value>',
  summary:
    "Set a field of the dialect's envelope, such as source=/shop. KEY:=JSON gives a number or a boolean",
})

export function metaOf({ meta }: MetaFlags): Record<string, unknown> | undefined {
  return meta && Object.fromEntries(meta.map(parseField))
}

/** A record's unknown fields are passed over, but one that the user typed must not be. */
export function checkMeta({ path, connector }: Connection, flags: MetaFlags): void {
  const name = Object.keys(metaOf(flags) ?? {}).find((given) => !path.dialect.takesMeta?.(given))
  if (name === undefined) return
  throw new HiveError('usage', `the ${connector.dialect ?? 'raw'} dialect has no field "${name}" to set`, {
    hint: 'Check --dialect. A CloudEvent takes names of lower-case letters and digits, lightbus version, and walnats trace_id.',
  })
}

function parseField(text: string): [string, unknown] {
  const [, name, isJson, value = ''] = /^([^:=]+)(:?)=(.*)$/s.exec(text) ?? []
  const view = viewPayload(Buffer.from(value))
  if (name && !isJson) return [name, value]
  if (name && view.kind === 'json') return [name, view.value]
  throw new HiveError('usage', `"${text}" is not a field of an envelope`, {
    hint: 'Write it as --meta KEY=TEXT or --meta KEY:=JSON.',
  })
}
