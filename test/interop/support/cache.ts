import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readlinkSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from '../../support/files.js'
import { until } from '../../support/until.js'

const CACHE = join(ROOT, '.cache')
const LONGEST_BUILD = 600_000

/**
 * A folder under .cache/ that `build` has filled, once for each `recipe`. Test files that ask at the same time
 * wait for one build, and an interrupted build starts again.
 */
export async function cached(name, recipe, build, cache = CACHE) {
  const digest = createHash('sha256').update(JSON.stringify(recipe)).digest('hex')
  const folder = join(cache, `${name}-${digest.slice(0, 12)}`)
  const done = join(folder, '.done')
  if (existsSync(done)) return folder

  mkdirSync(cache, { recursive: true })
  const lock = `${folder}.lock`
  await until(() => takeLock(lock), `the build that holds ${lock}`, LONGEST_BUILD)
  try {
    if (!existsSync(done)) {
      rmSync(folder, { recursive: true, force: true })
      mkdirSync(folder)
      await build(folder)
      writeFileSync(done, '')
    }
    return folder
  } finally {
    rmSync(lock, { force: true })
  }
}

/** The lock is a link to its holder's process id, because making a link is one atomic step. */
function takeLock(lock) {
  try {
    symlinkSync(`${process.pid}`, lock)
    return true
  } catch (error) {
    if (error.code !== 'EEXIST') throw error
  }
  try {
    process.kill(Number(readlinkSync(lock)), 0)
  } catch (error) {
    if (error.code === 'ESRCH') rmSync(lock, { force: true })
  }
  return false
}
