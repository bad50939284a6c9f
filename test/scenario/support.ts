import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { runScenarios } from '../../src/lib/scenario/suite.js'
import { BIN } from '../support/cli.js'
import { tempFolder } from '../support/files.js'
import { isRunning } from '../support/process.js'
import { until } from '../support/until.js'

export const HIVECTL = `${process.execPath} ${BIN}`

let buses = 0

/** Runs one scenario in this process, by default on a bus in memory. `files` go beside it. */
export async function play(yaml, { files = {}, choice, ...options } = {}) {
  const folder = tempFolder({ 'case.yaml': yaml, ...files })
  const config = files['hivectl.yaml'] && join(folder, 'hivectl.yaml')
  const { scenarios } = await runScenarios([join(folder, 'case.yaml')], {
    choice: { url: `memory://scenario${buses++}`, config, ...choice },
    env: { HOME: folder },
    timeout: 30_000,
    ...options,
  })
  return { ...scenarios[0], folder }
}

/** The failure of a scenario, or undefined when it passed. */
export async function failureIn(yaml, options) {
  const { status, failure } = await play(yaml, options)
  return status === 'passed' ? undefined : (failure ?? status)
}

/** Starts a child that ignores SIGTERM and one in a session of its own, and adds all three ids to `pids`. */
export const FAMILY = `
import { spawn } from 'node:child_process'
import { appendFileSync } from 'node:fs'
const children = [false, true].map((detached) => spawn('sh', ['-c', 'trap "" TERM; exec sleep 120'], { detached, stdio: 'ignore' }))
appendFileSync('pids', [process, ...children].map(({ pid }) => pid + '\\n').join(''))
console.log('Listening on', process.env.HIVECTL_URL)
`

/** Waits until the folder's file `pids` has this many ids. */
export function pidsIn(folder, count) {
  const path = join(folder, 'pids')
  return until(() => {
    const pids = existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(0, -1) : []
    return pids.length >= count && pids
  }, `${count} process ids`)
}

export function allGone(pids) {
  return until(() => !pids.some(isRunning), `the end of ${pids}`)
}
