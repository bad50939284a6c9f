import { readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { findProgram } from '../../src/lib/process/find-program.js'
import { signalGroup } from '../../src/lib/process/group.js'
import { onEnd } from '../support/cleanup.js'
import { BIN, cleanEnv } from '../support/cli.js'
import { ROOT, tempFolder } from '../support/files.js'
import { freePort } from '../support/ports.js'
import { Running } from '../support/process.js'

/** What each guide's commands print, in this order. */
const GUIDES = {
  'locked-down-account.md': ['ORDERS', '{"id":7}', 'refused with exit 4'],
  'script-publishes.md': ['"duplicate":false', '"duplicate":true', '{"to":7}', '"dead_letter"'],
  'smoke-test.md': ['is valid', '{"hello":"world"}', 'PASS a greeting is shouted'],
  'tail.md': ['"data":{"id":7,"total":250}', '"seq":"1"', '\n{"id":7,"total":250}\n', 'billing'],
}

const shellBlocksOf = (path) =>
  [...readFileSync(join(ROOT, path), 'utf8').matchAll(/^```sh\n(.*?)^```/gms)].map(([, block]) => block)

/** Runs commands as a reader would type them, but with the brokers on a free port. */
async function typeIn(commands, cwd) {
  const [home, bin] = [tempFolder(), tempFolder()]
  symlinkSync(BIN, join(bin, 'hivectl'))
  const PATH = [bin, dirname(process.execPath), dirname(findProgram('nats-server')), process.env.PATH].join(
    delimiter,
  )
  const script = `trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n${commands.replace(/4222|6379/g, await freePort())}`
  const shell = new Running('bash', ['-eo', 'pipefail', '-c', script], {
    cwd: cwd ?? home,
    env: { ...cleanEnv(home), PATH },
    detached: true,
  })
  onEnd(() => signalGroup(shell.child.pid, 'SIGTERM'))
  const { code, stdout, stderr } = await shell.ended
  expect(code, stderr).toBe(0)
  return stdout
}

test.each(readdirSync(join(ROOT, 'docs/guides')))('the commands of %s work', async (guide) => {
  let output = await typeIn(shellBlocksOf(`docs/guides/${guide}`).join(''))
  for (const expected of GUIDES[guide]) {
    expect(output).toContain(expected)
    output = output.slice(output.indexOf(expected))
  }
})

test("the README's first command prints the sealed message that it sent", async () => {
  const [, afterInstalling] = shellBlocksOf('README.md')[0].split('npm ci &&')
  expect(await typeIn(afterInstalling, ROOT)).toBe('{"hello":"world"}\n')
})
