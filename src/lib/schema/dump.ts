// A dump is a file with a list of records, or a folder with a file for each.
import { mkdir, readdir, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { HiveError } from '../errors.js'
import { fileFailure } from '../input/text.js'
import { readJsonFile } from './bundle.js'
import { keyFor, parseRecord, type SchemaRecord } from './record.js'

export async function readDump(path: string): Promise<SchemaRecord[]> {
  const records = new Map<string, SchemaRecord>()
  for (const file of (await isFolder(path)) ? await filesIn(path) : [path]) {
    for (const value of [await readJsonFile(file)].flat()) {
      const record = parseRecord(value, file)
      if (records.has(record.name)) {
        throw new HiveError('input', `${path} has ${record.name} twice`, { hint: 'Remove one of them.' })
      }
      records.set(record.name, record)
    }
  }
  return [...records.values()]
}

/** A path that ends in `.json` gets one file. Any other is a folder, whose other files are left alone. */
export async function writeDump(path: string, records: readonly SchemaRecord[]): Promise<void> {
  try {
    if (/\.json$/i.test(path)) return await writeFile(path, formatDump(records))
    await mkdir(path, { recursive: true })
    for (const record of records)
      await writeFile(join(path, `${keyFor(record.name)}.json`), formatDump(record))
  } catch (cause) {
    throw fileFailure('write', `the dump ${path}`, cause)
  }
}

function formatDump(content: SchemaRecord | readonly SchemaRecord[]): string {
  return `${JSON.stringify(content, null, 2)}\n`
}

export function isFolder(path: string): Promise<boolean> {
  return stat(path).then(
    (found) => found.isDirectory(),
    () => false,
  )
}

async function filesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((cause: unknown) => {
    throw fileFailure('read', `the dump ${folder}`, cause)
  })
  return names
    .filter((name) => /^[^.].*\.json$/i.test(name))
    .sort()
    .map((name) => join(folder, name))
}
