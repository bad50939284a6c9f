import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

/** The path of one of the build's entries, from whichever chunk this code ends up in. */
export function builtFile(entry: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('hivectl/package.json')), 'dist', entry)
}
