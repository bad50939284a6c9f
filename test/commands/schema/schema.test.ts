import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { startRedis } from '../../support/brokers.js'
import { hivectl, listening } from '../../support/cli.js'
import { tempFolder } from '../../support/files.js'

const order = (more) =>
  JSON.stringify({ type: 'object', properties: { id: { $ref: 'parts/id.json' } }, ...more })
const project = () =>
  tempFolder({
    'hivectl.yaml': `events:
  orders.created: {description: A new order, schema: order.json}
  prices.get: {schema: {type: string}, reply: {type: number}}`,
    'order.json': order(),
    'parts/id.json': '{"$ref":"#/$defs/id","$defs":{"id":{"type":"integer"}}}',
  })

test('list, show, validate and dump need no broker', async () => {
  const cwd = project()
  const run = (...args) => hivectl(['schema', ...args], { cwd, url: 'memory://unused' })
  expect((await run('list', '--json')).json).toEqual([
    { name: 'orders.created', source: 'hivectl.yaml', has_reply: false, description: 'A new order' },
    { name: 'prices.get', source: 'hivectl.yaml', has_reply: true },
  ])
  expect((await run('show', 'prices.get')).json).toMatchObject({ version: 1, reply: { type: 'number' } })
  expect(await run('show', 'price.get')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Did you mean "prices.get"?'),
  })
  expect(await run('validate', 'prices.get', '--reply', '5')).toMatchObject({ code: 0, stdout: 'Valid\n' })

  await run('dump', 'saved')
  expect(readdirSync(join(cwd, 'saved'))).toEqual(['orders.created.json', 'prices.get.json'])
  const elsewhere = await hivectl(['schema', 'validate', 'orders.created', '--schemas', join(cwd, 'saved')], {
    url: 'memory://unused',
    input: '{"id":"x"}',
  })
  expect(elsewhere).toMatchObject({ code: 1, stdout: 'data.id must be integer\n' })
})

test('push shares schemas, and diff exits 1 on a change that breaks the side asked for', async () => {
  const [{ url }, cwd] = [await startRedis(), project()]
  const run = (...args) => hivectl(['schema', ...args], { cwd, url })
  expect((await run('push', '--json')).json).toEqual({
    pushed: ['orders.created', 'prices.get'],
    unchanged: [],
  })
  const refused = await hivectl(['publish', 'orders.created', '{"id":"x"}', '--shared-schemas'], { url })
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('data.id must be integer') })
  writeFileSync(join(cwd, 'released.json'), (await hivectl(['schema', 'dump'], { url })).stdout)
  expect(await run('diff', 'released.json')).toMatchObject({ code: 0, stderr: 'No changes\n' })

  writeFileSync(join(cwd, 'old.json'), order())
  writeFileSync(join(cwd, 'order.json'), order({ required: ['id'] }))
  expect(await run('diff')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/orders.created +breaks writers +data.id /),
  })
  expect((await run('diff', 'old.json', 'order.json', '--for', 'readers')).code).toBe(0)
  expect(await run('diff', 'order.json', 'old.json', '--json')).toMatchObject({
    code: 1,
    json: { compatible: false, differences: [{ verdict: 'breaking', breaks: 'readers', field: 'data.id' }] },
  })
})

test('publish refuses an invalid message, and listen drops and counts it', async () => {
  const options = { url: (await startRedis()).url, cwd: project() }
  const listener = await listening(['listen', '>', '--count', '1', '--strict-schemas'], options)
  await hivectl(['publish', 'other', '1'], options)
  await hivectl(['publish', 'orders.created', 'text', '--validate', 'none'], options)
  const lines = await hivectl(['publish', 'orders.created', '--lines'], {
    ...options,
    input: '{"id":"x"}\n{"id":7}\n',
  })
  expect(lines).toMatchObject({ code: 2, stderr: expect.stringMatching(/line 1.*data.id must be integer/i) })
  expect((await listener.ended).records).toMatchObject([{ data: { id: 7 } }])
  expect(listener.stderr).toMatch(/other has no schema.*data is not JSON.*Dropped 2 messages/s)
})

test('request and reply check both the request and its answer', async () => {
  const options = { url: (await startRedis()).url, cwd: project() }
  const ask = (...args) => hivectl(['request', 'prices.get', '--timeout', '30s', ...args], options)
  await listening(['reply', 'prices.get', '--echo', '--validate', 'inbound'], options)
  expect(await ask('5')).toMatchObject({ code: 2, stderr: expect.stringContaining('data must be string') })
  expect(await ask('5', '--validate', 'none')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/answered with an error.*data must be string/),
  })
  expect(await ask('"A"')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/the reply does not match.*data must be number/),
  })
})

test('work dead-letters an invalid message without running it, and tells its requester', async () => {
  const options = { url: (await startRedis()).url, cwd: project() }
  const worker = await listening(['work', 'orders.created', '--group', 'g', '--', 'cat'], options)
  const asked = await hivectl(
    ['request', 'orders.created', '{"id":"x"}', '-J', '--validate', 'none', '--timeout', '30s'],
    options,
  )
  expect(asked).toMatchObject({ code: 1, stderr: expect.stringContaining('data.id must be integer') })
  expect((await worker.stop()).stdout).toBe('')
  expect((await hivectl(['dlq', 'list', 'orders.created', '--group', 'g'], options)).records).toMatchObject([
    { data: { id: 'x' }, dead_letter: { error: expect.stringContaining('data.id') } },
  ])
})

test('check --offline finds a schema that cannot be used', async () => {
  const cwd = project()
  writeFileSync(join(cwd, 'parts/id.json'), '{"type":"whole"}')
  const { code, stderr } = await hivectl(['check', '--offline'], { cwd })
  expect([code, stderr]).toEqual([2, expect.stringContaining('the JSON Schema in orders.created')])
})
