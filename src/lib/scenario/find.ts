import { readdir, stat } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { CONFIG_NAMES } from '../config/load.js'
import { HiveError } from '../errors.js'
import { fileFailure, readTextFile } from '../input/text.js'
import { byName } from '../values/order.js'

/** The files named, and the YAML files in and under the folders named, other than config files. Each comes once. */
export async function findScenarios(paths: readonly string[]): Promise<string[]> {
  const found = new Map<string, string>()
  for (const path of paths) {
    const isFolder = (await stat(path).catch(unreadable(path))).isDirectory()
    const files = isFolder ? await scenariosUnder(path) : [path]
    if (files.length === 0) {
      throw new HiveError('input', `there is no scenario in ${path}`, {
        hint: 'Write one with `hivectl init scenario`.',
      })
    }
    for (const file of files) if (!found.has(resolve(file))) found.set(resolve(file), file)
  }
  return [...found.values()]
}

async function scenariosUnder(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(unreadable(folder))
  const files: string[] = []
  for (const entry of entries.toSorted(byName)) {
    const path = join(folder, entry.name)
    if (entry.name.startsWith('.') || ['node_modules', ...CONFIG_NAMES].includes(entry.name)) continue
    if (entry.isDirectory()) files.push(...(await scenariosUnder(path)))
    else if (/\.ya?ml$/i.test(entry.name) && !(await isConfig(path))) files.push(path)
  }
  return files
}

/** Whatever is not plainly a config counts as a scenario, so that a mistake in one cannot hide it. */
async function isConfig(path: string): Promise<boolean> {
  const text = await readTextFile(path, 'scenario').catch(() => '')
  const keys: string[] = text.match(/^\w+(?=:)/gm) ?? []
  if (keys.includes('steps')) return false
  const { configSchema } = await import('../config/schema/index.js')
  return keys.length > 0 && keys.every((key) => Object.hasOwn(configSchema.shape, key))
}

function unreadable(path: string): (cause: unknown) => never {
  return (cause) => {
    throw fileFailure('read', path, cause)
  }
}
