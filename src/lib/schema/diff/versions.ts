import { HiveError } from '../../errors.js'
import { isObject } from '../../values/objects.js'
import { bundle, readJsonFile } from '../bundle.js'
import { isFolder, readDump } from '../dump.js'
import { looksLikeRecord, type SchemaRecord, toRecord } from '../record.js'

/** One side of a comparison. */
export interface Version {
  records: readonly SchemaRecord[]
  /** A JSON Schema on its own, which names no event. */
  isBare?: boolean
}

/** A dump, or a file with one JSON Schema. */
export async function readVersion(path: string): Promise<Version> {
  const content = (await isFolder(path)) ? undefined : await readJsonFile(path)
  if (!isObject(content) || looksLikeRecord(content)) return { records: await readDump(path) }
  return { records: [toRecord({ name: 'schema', schema: await bundle(content, path) })], isBare: true }
}

export function checkComparable(old: Version, next: Version): void {
  if (old.isBare === next.isBare) return
  throw new HiveError('usage', 'a single JSON Schema can be compared only with another', {
    hint: 'Give two schema files, or two dumps.',
  })
}
