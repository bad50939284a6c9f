import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { allGone, FAMILY, pidsIn } from '../scenario/support.js'
import { hivectl, listening } from '../support/cli.js'
import { transportTo } from '../support/connections.js'
import { tempFolder } from '../support/files.js'

test.each(['nats', 'redis'])('serve %s prints its URL, keeps its port, and leaves nothing', async (kind) => {
  const env = { TMPDIR: tempFolder() }
  const server = await listening(['serve', kind, '--port', '0'], { env })
  const url = (await server.says(/^\w+:\/\/.*\n/)).stdout.trim()
  await transportTo(url)
  const second = await hivectl(['serve', kind, '--port', new URL(url).port], { env })
  expect([second.code, second.stderr]).toEqual([2, expect.stringContaining('is in use')])
  expect((await server.stop('SIGINT')).code).toBe(0)
  expect(readdirSync(env.TMPDIR)).toEqual([])
  await expect(transportTo(url)).rejects.toMatchObject({ code: 'unreachable' })
})

test('a command runs against the hub with its token, and decides the exit code', async () => {
  const run = await hivectl([
    'serve',
    'hub',
    '--token',
    'p@ss/word',
    '--',
    'sh',
    '-c',
    'hivectl publish a b && echo sent && exit 7',
  ])
  expect([run.code, run.stdout]).toEqual([7, 'sent\n'])
})

test('Ctrl-C ends the command and all that it started', async () => {
  const cwd = tempFolder({ 'family.mjs': FAMILY })
  const server = await listening(['serve', 'redis', '--', 'node', 'family.mjs'], { cwd })
  const pids = await pidsIn(cwd, 3)
  expect((await server.stop('SIGINT')).code).toBe(143)
  await allGone(pids)
})

test.each([[['--']], [['--', './missing']]])('serve nats %s is bad usage', async (args) => {
  expect((await hivectl(['serve', 'nats', ...args])).code).toBe(2)
})
