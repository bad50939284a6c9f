import { relative } from 'node:path'
import { messageOf } from '../errors.js'
import type { Schema } from '../schema/types.js'
import { toJsonSchema } from '../sdk/share.js'
import { adoptImports } from './adopt.js'
import { type Announcement, hearAnnouncements } from './announce.js'
import { loadModule } from './load.js'
import { type Site, userFrame } from './site.js'

export interface ListedEvent {
  name: string
  /** `event` is a typed event on a bus, and the others are called through hooks. */
  kind: 'event' | 'hook' | 'waterfall'
  help: string | null
  /** JSON Schema. */
  schema: object | null
  reply: object | null
  /** From the working folder. */
  file: string | null
  line: number | null
}

type Declared = Exclude<Announcement, { kind: 'plugins' }>

/** Runs a module and its plugins, and gives the events that they and their imports declare, by name. */
export async function listEvents(file: string, warn: (message: string) => void): Promise<ListedEvent[]> {
  const found = new Map<object, { declared: Declared; site: Site | undefined }>()
  const replaced = new Set<object | undefined>()
  const plugins: (() => Promise<void>)[] = []
  hearAnnouncements((declared) => {
    if (declared.kind === 'plugins') return void plugins.push(declared.load)
    const original = declared.kind === 'event' ? declared.replaces : undefined
    const site = (original && found.get(original)?.site) ?? userFrame(new Error().stack)
    replaced.add(original)
    found.set(declared.event, { declared, site })
  })
  adoptImports()
  await loadModule(file, 'module')
  for (const load of plugins) await load()
  return [...found.values()]
    .filter(({ declared }) => !replaced.has(declared.event))
    .map(({ declared, site }) => describe(declared, site, warn))
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
}

function describe(
  { kind, event }: Declared,
  site: Site | undefined,
  warn: (message: string) => void,
): ListedEvent {
  const asJson = (schema: Schema | undefined): object | null => {
    try {
      return schema ? toJsonSchema(schema, event.name) : null
    } catch (error) {
      warn(`A schema of ${event.name} cannot be shown: ${messageOf(error)}`)
      return null
    }
  }
  return {
    name: event.name,
    kind: kind === 'hook' && event.waterfall ? 'waterfall' : kind,
    help: (kind === 'hook' ? event.help : event.description) ?? null,
    schema: asJson(event.schema),
    reply: asJson(kind === 'event' ? event.reply : undefined),
    file: site ? relative('', site.file) : null,
    line: site?.line ?? null,
  }
}
