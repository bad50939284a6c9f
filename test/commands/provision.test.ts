import { join } from 'node:path'
import { expect, test } from 'vitest'
import { jetStream } from '../provision/support.js'
import { startRedis } from '../support/brokers.js'
import { hivectl } from '../support/cli.js'
import { ROOT, tempFile } from '../support/files.js'

const ORDERS = 'streams: {ORDERS: {subjects: [orders.>], max_age: 14d, consumers: {billing: {}}}}'

function provision(args, yaml, options) {
  return hivectl(['provision', ...args, '--config', tempFile('topology.yaml', yaml)], options)
}

test('plan shows each kind of change, for people and as JSON', async () => {
  const { url, apply } = await jetStream()
  await apply('streams: {A: {max_age: 1d}, B: {}, SAME: {}, OLD: {}}')
  const yaml = 'streams: {A: {max_age: 2d}, B: {storage: memory}, SAME: {}, NEW: {max_bytes: 1GB}}'
  const [plain, coloured, json, script] = await Promise.all([
    provision(['plan', '--prune'], yaml, { url }),
    provision(['plan'], yaml, { url, env: { FORCE_COLOR: '1' } }),
    provision(['plan', '--json'], yaml, { url }),
    provision(['plan', '--script'], yaml, { url }),
  ])
  expect([plain.code, ...plain.stdout.split('\n')]).toEqual([
    0,
    '= unchanged stream SAME',
    '~ update stream A',
    '    max_age: 1d -> 2d',
    '! replace stream B',
    '    storage: file -> memory (cannot be changed in place)',
    '    loses 0 messages',
    '+ create stream NEW',
    '    max_bytes: 1 GiB',
    '- delete stream OLD',
    '    loses 0 messages',
    '',
    'Plan: 1 to create, 1 to update, 1 to replace, 1 to delete, 1 unchanged.',
    '',
  ])
  expect(coloured.stdout).toContain('\x1b[32m+ create stream NEW')
  expect(json.json).toMatchObject({
    changes: [
      {
        action: 'update',
        kind: 'stream',
        name: 'A',
        differences: [{ setting: 'max_age', from: '1d', to: '2d', fixed: false }],
      },
      { action: 'replace', name: 'B' },
      { action: 'create', name: 'NEW', settings: { max_bytes: '1 GiB' } },
    ],
    unchanged: [{ name: 'SAME' }],
    undeclared: [{ name: 'OLD' }],
  })
  expect([script.code, script.stdout, script.stderr]).toEqual([
    2,
    '',
    expect.stringContaining('--allow-replace'),
  ])
})

test('verify lists all that is wrong and exits 1, until an apply; the export then verifies too', async () => {
  const { url, apply } = await jetStream()
  await apply('streams: {ORDERS: {subjects: [orders.>]}}')
  const before = await provision(['verify'], ORDERS, { url })
  expect([before.code, before.stdout]).toEqual([
    1,
    expect.stringMatching(/drifted stream ORDERS.*missing group ORDERS\/billing/s),
  ])
  expect((await provision(['apply'], ORDERS, { url })).stdout).toContain('Applied 2 changes.')
  const exported = await hivectl(['provision', 'export'], { url })
  expect(exported.stdout).toContain('max_age: 14d')
  const after = await provision(['verify', '--json'], exported.stdout, { url })
  expect([after.code, after.json.changes, after.json.unchanged.length]).toEqual([0, [], 2])
})

test('losing data takes both its flag and consent', async () => {
  const nats = await jetStream()
  await nats.apply(ORDERS)
  await nats.store('orders.created')
  const yaml = ORDERS.replace('max_age', 'storage: memory, max_age')
  const refused = await Promise.all([
    provision(['apply', '--yes'], yaml, { url: nats.url }),
    provision(['apply', '--allow-replace'], yaml, { url: nats.url }),
    provision(['apply', '--prune'], 'streams: {}', { url: nats.url }),
  ])
  expect(refused.map(({ code }) => code)).toEqual([2, 2, 2])
  expect((await nats.stream('ORDERS')).state.messages).toBe(1)
  expect((await provision(['apply', '--allow-replace', '--yes'], yaml, { url: nats.url })).code).toBe(0)
  expect((await nats.stream('ORDERS')).config.storage).toBe('memory')
})

test('a mistake, or no config at all, exits 2 before any broker is asked', async () => {
  const options = { url: 'memory://unused' }
  const [mistaken, absent, empty] = await Promise.all([
    provision(['apply'], 'streams:\n  A:\n    max_agee: 1d', options),
    hivectl(['provision', 'plan'], options),
    provision(['apply', '--prune', '--yes'], 'connectors: {}', options),
  ])
  expect([mistaken.code, mistaken.stderr]).toEqual([
    2,
    expect.stringMatching(/topology.yaml:3: .*"max_age"/s),
  ])
  expect([absent.code, absent.stderr]).toEqual([2, expect.stringContaining('there is no config file')])
  expect([empty.code, empty.stderr]).toEqual([2, expect.stringContaining('declares nothing')])
})

test('on Redis, what it lacks is named on stderr', async () => {
  const { url } = await startRedis()
  const run = await hivectl(['provision', 'apply', '--config', join(ROOT, 'templates/rqueue.yaml')], { url })
  expect(run.code).toBe(0)
  expect(run.stdout).toContain('+ create stream rqueue.js.emails.high')
  expect(run.stderr).toMatch(/rqueue-js-emails: .*max_age.*bucket rqueue-jobs/s)
})

test('a script that goes to a file keeps the marks that a terminal would not get', async () => {
  const { url } = await startRedis()
  const { stdout } = await provision(['plan', '--script'], 'streams: {A: {subjects: ["a\u200fb"]}}', { url })
  expect(stdout).toContain("XGROUP CREATE 'a\u200fb'")
})
