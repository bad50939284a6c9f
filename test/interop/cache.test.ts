import { mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { tempFolder } from '../support/files.js'
import { Running } from '../support/process.js'
import { cached } from './support/cache.js'

test('builds once for each recipe, however many ask together', async () => {
  const cache = tempFolder()
  const build = vi.fn(async () => {})
  const folders = await Promise.all(
    ['v1', 'v1', 'v1', 'v2'].map((recipe) => cached('tool', recipe, build, cache)),
  )
  expect(new Set(folders).size).toBe(2)
  expect(build).toHaveBeenCalledTimes(2)
})

test('starts afresh after a build whose process died', async () => {
  const cache = tempFolder()
  const folder = await cached('tool', 'v1', (into) => mkdirSync(join(into, 'half')), cache)
  rmSync(join(folder, '.done'))
  const { child } = await new Running(process.execPath, ['--version']).ended
  symlinkSync(`${child.pid}`, `${folder}.lock`)

  await cached('tool', 'v1', (into) => mkdirSync(join(into, 'whole')), cache)
  expect(readdirSync(folder).sort()).toEqual(['.done', 'whole'])
})
