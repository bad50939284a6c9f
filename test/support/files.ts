import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { onEnd } from './cleanup.js'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** A new folder holding `files` (relative path to content). */
export function tempFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'hivectl-test-'))
  onEnd(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }))
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content)
  }
  return folder
}

export function tempFile(name, content) {
  return join(tempFolder(content === undefined ? {} : { [name]: content }), name)
}
