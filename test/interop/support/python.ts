import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { execa } from 'execa'
import { installPackages, installPrograms } from '../../support/install.js'
import { Running } from '../../support/process.js'
import { until } from '../../support/until.js'
import { cached } from './cache.js'

/**
 * The interpreter of a virtual environment that holds test/interop/`name`/requirements.txt. That file pins every
 * package, since no dependency is added to it. Call this in `beforeAll`.
 */
export async function pythonWith(name) {
  const requirements = new URL(`../${name}/requirements.txt`, import.meta.url)
  const folder = await cached(name, readFileSync(requirements, 'utf8'), async (venv) => {
    await installPython()
    console.error(`Installing ${name} in ${venv}.`)
    await execa`python3 -m venv ${venv}`
    await execa`${join(venv, 'bin/pip')} install --no-deps --no-compile --requirement ${fileURLToPath(requirements)}`
  })
  return join(folder, 'bin/python')
}

/**
 * Resolves to a way to start test/interop/`name`/peer.py, which says `Listening` when it is ready, prints a JSON line
 * for what it receives, and takes a JSON line for each thing to do. Call this in `beforeAll`.
 */
export async function peerOf(name) {
  const python = await pythonWith(name)
  const script = fileURLToPath(new URL(`../${name}/peer.py`, import.meta.url))
  return async (args, env) => {
    const peer = new Running(python, ['-u', script, ...args], {
      input: null,
      env: { ...process.env, ...env },
    })
    await peer.says('Listening')
    return Object.assign(peer, {
      tell: (order) => peer.child.stdin.write(`${JSON.stringify(order)}\n`),
      printed: (count) =>
        until(
          () => peer.records.length >= count && peer.records,
          () => `${count} lines in:\n${peer.stdout}\n${peer.stderr}`,
        ),
    })
  }
}

async function installPython() {
  const venv = { apt: 'python3-venv', brew: 'python' }
  await installPrograms({ python3: venv })
  // Debian's Python comes without the part that puts pip in a new environment.
  const { failed } = await execa('python3', ['-c', 'import ensurepip'], { reject: false })
  if (failed) await installPackages({ 'python3-venv': venv })
}
