import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileFailure } from '../input/text.js'

export interface ThrowawayFolder {
  path: string
  remove(): void
}

const existing = new Set<string>()

/** A private folder that goes with `remove`, or at the latest when this process exits. */
export function throwawayFolder(): ThrowawayFolder {
  const path = create()
  if (existing.size === 0) process.on('exit', removeAll)
  existing.add(path)
  return { path, remove: () => remove(path) }
}

function create(): string {
  try {
    return mkdtempSync(join(tmpdir(), 'hivectl-'))
  } catch (error) {
    throw fileFailure('write', `in the temporary folder ${tmpdir()}`, error)
  }
}

function remove(path: string): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 3 })
  existing.delete(path)
  if (existing.size === 0) process.off('exit', removeAll)
}

function removeAll(): void {
  for (const path of existing) remove(path)
}
