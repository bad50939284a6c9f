import { join } from 'node:path'
import { expect, test } from 'vitest'
import { hivectl, listening } from '../support/cli.js'
import { ROOT, tempFolder } from '../support/files.js'
import { freePort } from '../support/ports.js'
import { eventhiveClient, hubInProcess } from '../transport/hub/support.js'

const TEMPLATE = join(ROOT, 'templates/hub.yaml')
/** Longer than any test may run, so passing shows that it did not wait. */
const FOREVER = ['--timeout', '1h']

const eventhiveFolder = (port) =>
  tempFolder({
    '.eventhive-config.yaml': `connectors:
  {network}:
    pubsub_type: fastapi
    input_channel: '{receiver}'
    secret: '{secret}'
    init: {host: 127.0.0.1, port: ${port}}
servers:
  {network}: {pubsub_type: fastapi, create: needed, broadcast: false, init: {port: ${port}}}
`,
  })

test("the README's first command prints its message as received", async () => {
  const args = [
    'check',
    '--config',
    'templates/hub.yaml',
    '--secret',
    'demo',
    '--json-data',
    '{"hello":"world"}',
  ]
  expect(await hivectl(args, { cwd: ROOT })).toMatchObject({ code: 0, stdout: '{"hello":"world"}\n' })
})

test("the template's message travels sealed, and its numbers keep their spelling", async () => {
  const hub = await hubInProcess()
  const spy = await eventhiveClient(hub.url)
  await spy.call('subscribe', { topics: ['eventhive.cli.do'] })
  const args = ['--config', TEMPLATE, '--var', `port=${hub.port}`, '--secret', 'demo', '--json', '-v']
  const run = await hivectl(['check', ...args, '--json-data', '{"id":9007199254740993}', ...FOREVER])
  expect(run.stdout).toContain('"data":{"id":9007199254740993}')
  expect(run.json).toMatchObject({ ok: true, connectors: [{ name: 'local', address: hub.url }] })
  expect(run.stderr).toContain('Publishing the probe to eventhive.cli.do')
  expect(run.stderr).not.toContain('demo')
  expect((await spy.heard(1))[0][1]).toMatch(/^eyJ[\w-]+\.\.[\w-]+\.[\w-]+\.[\w-]+$/)
})

test("takes eventhive-cli's flags, and any text as the secret", async () => {
  const names = ['--network', 'n', '--receiver', 'r', '--event', 'e', '-d']
  const args = ['check', ...names, '--secret', `it's # "x"\n&y`, '--json-data', '{"a":1}', ...FOREVER]
  const run = await hivectl(args, { cwd: eventhiveFolder(0) })
  expect(run.json).toMatchObject({ a: 1, __eventhive__: { event: 'n/r/e' } })
  expect(run.stderr).toContain('; sealed')
})

test('an empty secret means none, with a warning, and only for check', async () => {
  const cwd = eventhiveFolder(0)
  const run = await hivectl(['check', '--secret', '', '--json-data', '{}'], { cwd })
  expect(run.json.__eventhive__.event).toBe('eventhive/cli/do')
  expect(run.stderr).toContain('not sealed')
  expect(await hivectl(['publish', 'a/b/c', '{}', '--secret', ''], { cwd })).toMatchObject({ code: 2 })
})

test('with no message it prints the fallback and exits 1', async () => {
  const cwd = eventhiveFolder(0)
  const elsewhere = ['--json-data', '{}', '--target-event', 'a/b/c', '--json-fallback', '{"x": 0}']
  const [usual, own] = await Promise.all(
    [[], elsewhere].map((args) => hivectl(['check', '--timeout', '0.1', ...args], { cwd })),
  )
  expect(usual).toMatchObject({ code: 1, stdout: '{"no":"output"}\n' })
  expect(own).toMatchObject({ code: 1, stdout: '{"x": 0}\n' })
})

test('--first returns what a service sends back for the probe', async () => {
  const hub = await hubInProcess()
  const service = await eventhiveClient(hub.url)
  await service.call('subscribe', { topics: ['eventhive/worker/ping'] })
  const args = [
    'check',
    '--target-event',
    'eventhive/worker/ping',
    '--json-data',
    '{}',
    '--first',
    ...FOREVER,
  ]
  const run = hivectl(args, { cwd: eventhiveFolder(hub.port) })
  await service.heard(1)
  for (const data of ['{"pong": 1}', '{"pong": 2}'])
    await service.call('publish', { topics: ['eventhive/cli/do'], data })
  expect(await run).toMatchObject({ code: 0, stdout: '{"pong":1}\n' })
})

test('otherwise it prints the last message, as harmless JSON, with no config', async () => {
  const { url } = await hubInProcess()
  const run = await listening(['check', '--topic', 't', '-v', ...FOREVER], { url })
  const sender = await eventhiveClient(url)
  for (const data of ['{"n":1}', 'text\u009b']) await sender.call('publish', { topics: ['t'], data })
  await run.says(/(Received a message.*){2}/s)
  expect(await run.stop('SIGINT')).toMatchObject({ code: 0, stdout: '"text\\u009b"\n' })
})

test('a broker that is down gives exit 3, and --all shows the step', async () => {
  const url = `nats://user:hunter2@127.0.0.1:${await freePort()}`
  const [one, all] = await Promise.all([hivectl(['check'], { url }), hivectl(['check', '--all'], { url })])
  expect(one).toMatchObject({ code: 3, stdout: '{"no":"output"}\n' })
  expect(all.code).toBe(3)
  expect(all.stdout).toMatch(/REACH +TLS +LOGIN +ROUND TRIP.* FAILED +- +- +-.*nothing is listening/s)
  expect(one.stderr + all.stdout + all.stderr).not.toContain('hunter2')
})

test('--offline only validates the first config that it finds', async () => {
  const cwd = tempFolder({
    'hivectl.yaml': 'connectors:\n  a: {pubsub_type: fastapi, from_broadcast: true}\n',
    'eventhive.yaml': 'connectors:\n  a:\n    ulr: x\n',
  })
  const offline = (options) => hivectl(['check', '--offline'], options)
  const [valid, invalid, none] = await Promise.all([
    offline({ cwd }),
    offline({ cwd, env: { EVENTHIVE_CONFIG: 'eventhive.yaml' } }),
    offline(),
  ])
  expect(valid).toMatchObject({ code: 0, stdout: 'hivectl.yaml is valid\n' })
  expect(invalid).toMatchObject({
    code: 2,
    stderr: 'Error: eventhive.yaml:3: connectors.a.ulr: unknown key\nDid you mean "url"?\n',
  })
  expect(none).toMatchObject({ code: 2, stderr: expect.stringContaining('no config file') })
})

test('data that cannot be sent is exit 2, with no fallback', async () => {
  const cwd = eventhiveFolder(0)
  const runs = await Promise.all(
    ['{a}', '[1]'].map((data) => hivectl(['check', '--json-data', data], { cwd })),
  )
  for (const run of runs) expect(run).toMatchObject({ code: 2, stdout: '' })
})
