import { describe, expect, test } from 'vitest'
import { stringify } from 'yaml'
import * as z from 'zod'
import { createHooks } from '../../src/lib/index.js'
import { startNats, startRedis } from '../support/brokers.js'
import { onEnd } from '../support/cleanup.js'
import { tempFile } from '../support/files.js'
import { until } from '../support/until.js'

const CONFIGS = {
  redis: async () => ({ pubsub_type: 'redis', init: { port: (await startRedis()).port } }),
  nats: async () => ({ url: (await startNats()).url }),
}

/** Started hooks that listen as `receiver`, with each call of theirs in `calls`. */
async function program(sections, receiver, events) {
  const [hooks, calls, notices] = [createHooks({ plugins: [] }), [], []]
  for (const [name, definition] of Object.entries(events)) hooks.declare(name, { help: name, ...definition })
  hooks.on('*', (data, { event, remote }) => {
    if (data?.sting) throw new Error('stung')
    calls.push({ event, data, remote })
  })
  onEnd(() => hooks.close())
  const config = tempFile('hivectl.yaml', stringify(sections))
  await hooks.start({ config, vars: { receiver }, onNotice: (notice) => notices.push(notice) })
  return { ...hooks, calls, notices }
}

describe.each(Object.entries(CONFIGS))('over %s', (_, connector) => {
  test("an event's name decides its reach, and a bad call ends nothing", async () => {
    const sections = { connectors: { hive: { ...(await connector()), input_channel: '{receiver}' } } }
    const schema = z.strictObject({ size: z.int(), sting: z.boolean().optional() })
    const worker = await program(sections, 'worker', {
      work: {},
      'worker/work': { schema },
      'drone/work': {},
    })
    const queen = await program(sections, 'queen', {
      work: {},
      'worker/work': {},
      'hive/drone/work': {},
      'hive/worker/work': {},
    })
    for (const name of ['work', 'worker/work', 'hive/drone/work']) await queen.call(name, { size: 1 })
    await queen.call('hive/worker/work', { size: 'x' })
    worker.on('worker/work', ({ size }) => size === 2 && Promise.reject(new Error('stung')))
    for (const size of [2, 3]) await queen.call('hive/worker/work', { size })
    await until(() => worker.calls.length >= 2 && worker.notices.length >= 2)
    expect(worker.calls).toMatchObject(
      [2, 3].map((size) => ({ event: 'worker/work', data: { size }, remote: { connector: 'hive' } })),
    )
    expect(worker.notices).toMatchObject([
      { type: 'dropped', reason: expect.stringContaining('data.size') },
      { type: 'warning', message: 'A hook on hive/worker/work failed: stung' },
    ])
    expect(queen.calls).toHaveLength(6)
  })
})

test("start runs the config's hub, keeps its separator, and dials no connector that is not used", async () => {
  const hooks = await program(
    {
      eventhive: { channel_separator: ':' },
      servers: { hive: { pubsub_type: 'fastapi', create: 'always', init: { port: 0 } } },
      connectors: {
        hive: { pubsub_type: 'fastapi', input_channel: '{receiver}' },
        unused: { pubsub_type: 'fastapi', init: { port: 0 } },
      },
    },
    'me',
    { 'me:note': {}, 'hive:me:note': { waterfall: true }, 'other:me:note': {} },
  )
  hooks.on('hive:*', (data) => ({ ...data, signed: true }))
  await hooks.call('hive:me:note', { size: 1 })
  expect(await until(() => hooks.calls[1])).toEqual({
    event: 'me:note',
    data: { size: 1, signed: true },
    remote: { connector: 'hive', meta: expect.objectContaining({ event: 'hive:me:note' }) },
  })
  await expect(hooks.call('other:me:note')).rejects.toThrow('the connector "other", which is not open')
  expect(() => hooks.declare('me:late', { help: 'Late' })).toThrow('declared after start')
  await hooks.close()
})

test('an event that goes out cannot be called before start', async () => {
  const hooks = createHooks({ plugins: [] })
  await expect(hooks.call(hooks.declare('hive/worker/work', { help: 'Work' }))).rejects.toThrow('is not open')
})
