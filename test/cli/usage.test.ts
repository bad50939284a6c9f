import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { startRedis } from '../support/brokers.js'
import { hivectl } from '../support/cli.js'
import { ROOT } from '../support/files.js'
import { freePort } from '../support/ports.js'

const { commands } = JSON.parse(readFileSync(join(ROOT, 'oclif.manifest.json'), 'utf8'))

test("every command's help has a summary and examples", () => {
  expect(
    Object.values(commands)
      .filter(({ summary, examples }) => !summary || !examples?.length)
      .map(({ id }) => id),
  ).toEqual([])
})

test.each([
  [['listen'], 'Missing 1 required arg:\ntopic  One or more topics\nAdd --help'],
  [['dlq', 'list', 'a'], 'Error: --group is required\n'],
  [['publish', 'a', 'x', '--delay', '1h', '--at', '2030-01-01'], 'Error: --delay does not go with --at\n'],
  [['work', 'a', '-g', 'g', '--reload', '--', 'cat'], 'Error: --reload needs --module\n'],
  [['work', 'a', '--broadcast', '--', 'cat'], 'dead letters are kept under that name'],
  [['--lines', '--password=hunter2', 'publish', 'a'], 'the command has to come before its flags'],
  [['--password', 'hunter2'], 'the command has to come before its flags'],
  [['dlq', '--password=hunter2', 'list', 'a'], 'the command has to come before its flags'],
  [['check', '--json-data', '{a'], 'Error: --json-data: it is not JSON\n'],
  [['reply', 'a', 'x', '--persistent'], 'only live requests'],
  [['dlq', 'purge', 'a', '-g', 'g', '--yes', '--where', 'data.state != "done"'], 'no field "done"'],
  [['listen', 'a', '--timeout', 'soon'], 'Error: --timeout: "soon" is not a duration\nWrite'],
  [['pubish', 'a', 'hunter2'], 'there is no command "pubish"\nDid you mean "publish"?'],
  [['dlq', 'redirve', 'a'], 'Did you mean "dlq redrive"?'],
  [['publish', 'a', 'x', '--token', 'hunter2', 'hunter2', 'nats://me:hunter2@host'], 'Unexpected arguments'],
  [
    ['provision', 'apply', 'hunter2.yaml'],
    'provision apply takes no arguments\nGive a config file with --config',
  ],
  [['publish', 'a.*', 'x'], 'cannot be sent to a wildcard'],
  [['publish', 'a', 'x', '-H', 'no-colon'], 'Name:value'],
  [['publish', 'a', '--file', 'missing.json'], 'cannot read missing.json'],
  [['publish', 'a', '--lines', '--id', '7'], 'only the first'],
  [['reply', 'a'], 'exactly one way to answer'],
  [
    ['publish', 'a', 'x', 'y', '--pasword=hunter2', '--secrt', 'hunter2', 'nats://me:hunter2@host'],
    'there is no flag --pasword\nDid you mean "--password"?',
  ],
])('%j exits 2', async (args, reason) => {
  const { code, stdout, stderr } = await hivectl(args, { url: 'memory://' })
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' })
  expect(stderr).toContain(reason)
  expect(stderr).not.toContain('hunter2')
})

test.each([
  [['--help'], 'Send messages to a topic'],
  [['publish', '-h'], '--lines'],
  [['dlq'], 'dlq redrive'],
  [['help'], 'hivectl [COMMAND]'],
  [['help', 'dlq', 'list'], 'hivectl dlq list TOPIC'],
  [['version'], 'hivectl/'],
  [['-v'], 'hivectl/'],
])('%j prints help or the version', async (args, text) => {
  expect(await hivectl(args)).toMatchObject({ code: 0, stdout: expect.stringContaining(text) })
})

test('connection flags may come before the command', async () => {
  const { url } = await startRedis()
  const leading = ['-s', url, '--tenant=acme', '-J']
  expect((await hivectl([...leading, 'pub', 'a', '--', '-x'])).code).toBe(0)
  expect((await hivectl(['--server', url, 'replay', 'acme.a'])).records).toMatchObject([{ text: '-x' }])
  expect((await hivectl(['--url', url, 'stream', 'list'])).stdout).toContain('acme.a')
})

test('DEBUG, which CI systems set for other programs, shows no secret', async () => {
  const { url } = await startRedis({ args: ['--requirepass', 'hunter2'] })
  const args = ['publish', 'a', 'x', '--secret', 'hunter2', '--password', 'hunter2']
  const { stderr } = await hivectl(args, { url, env: { DEBUG: '*', HIVECTL_DEBUG: '1' } })
  expect(stderr).toContain('Published 1 message')
  expect(stderr).not.toContain('hunter2')
})

test('an unreachable broker exits 3, with nothing on stdout and no password', async () => {
  const url = `nats://me:hunter2@127.0.0.1:${await freePort()}`
  const { code, stdout, stderr } = await hivectl(['pub', 'a', 'x', '--json', '--server', url])
  expect({ code, stdout }).toEqual({ code: 3, stdout: '' })
  expect(stderr).toContain('nothing is listening there')
  expect(stderr).not.toContain('hunter2')
})
