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
