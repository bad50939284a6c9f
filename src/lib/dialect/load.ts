import { HiveError } from '../errors.js'
import type { CreateDialect, Dialect } from './dialect.js'
import type { DialectOptions } from './options.js'
import { create as raw } from './raw.js'

const DIALECTS: Record<string, () => Promise<{ create: CreateDialect }>> = {
  raw: async () => ({ create: raw }),
  eventhive: () => import('./eventhive.js'),
  cloudevents: async () => ({ create: (await import('./cloudevents/index.js')).createStructured }),
  'cloudevents-binary': async () => ({ create: (await import('./cloudevents/index.js')).createBinary }),
  autobus: () => import('./autobus.js'),
  redisevents: () => import('./redisevents.js'),
  lightbus: () => import('./lightbus/index.js'),
  walnats: () => import('./walnats.js'),
}

export const DIALECT_NAMES: readonly string[] = Object.keys(DIALECTS)

export async function loadDialect(name = 'raw', options: DialectOptions = {}): Promise<Dialect> {
  const load = Object.hasOwn(DIALECTS, name) ? DIALECTS[name] : undefined
  if (!load) {
    throw new HiveError('usage', `there is no dialect "${name}"`, {
      hint: `Use one of: ${DIALECT_NAMES.join(', ')}.`,
    })
  }
  return (await load()).create(options)
}

/** Throws for an option that the dialect would pass over, which most often means that it was not named. */
export function checkOptionsFit(name = 'raw', { namespace, streamPerEvent }: DialectOptions = {}): void {
  const refuse = (what: string, owner: string): never => {
    throw new HiveError('usage', `${what} is for the ${owner} dialect, not ${name}`, {
      hint: `Add --dialect ${owner}, or leave it out.`,
    })
  }
  if (namespace !== undefined && name !== 'autobus') refuse('a namespace', 'autobus')
  if (streamPerEvent && name !== 'lightbus') refuse('a stream for each event', 'lightbus')
}
