import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { execa } from 'execa'
import { installPackages, installPrograms } from '../../support/install.js'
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
    await execa`${join(venv, 'bin/pip')} install --no-deps --requirement ${fileURLToPath(requirements)}`
  })
  return join(folder, 'bin/python')
}

async function installPython() {
  const venv = { apt: 'python3-venv', brew: 'python' }
  await installPrograms({ python3: venv })
  // Debian's Python comes without the part that puts pip in a new environment.
  const { failed } = await execa('python3', ['-c', 'import ensurepip'], { reject: false })
  if (failed) await installPackages({ 'python3-venv': venv })
}
