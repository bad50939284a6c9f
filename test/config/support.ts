import { join } from 'node:path'
import { resolveConnector } from '../../src/lib/config/resolve.js'
import { tempFolder } from '../support/files.js'

// Nothing here connects: the addresses are only compared.
export const [A, B] = ['nats://a.invalid:1', 'nats://b.invalid:1']

/** Resolves in a home of its own. The first of `contexts` is the selected one. */
export async function resolve({ yaml, contexts = {}, files = {}, env = {}, ...choice }) {
  const home = tempFolder({
    ...files,
    ...(yaml && { 'app/c.yaml': yaml }),
    '.config/nats/context.txt': Object.keys(contexts)[0] ?? '',
    ...Object.fromEntries(
      Object.entries(contexts).map(([name, fields]) => [
        `.config/nats/context/${name}.json`,
        JSON.stringify(fields),
      ]),
    ),
  })
  const config = yaml && join(home, 'app/c.yaml')
  const { connector, ...rest } = await resolveConnector({ config, ...choice }, { HOME: home, ...env })
  return { ...connector, ...rest, home }
}

export const one = (fields) => `connectors:\n  prod: {${fields}}\n`
