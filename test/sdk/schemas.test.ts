import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import * as z from 'zod'
import { connect, defineEvent } from '../../src/lib/index.js'
import { startNats, startRedis } from '../support/brokers.js'
import { tempFile, tempFolder } from '../support/files.js'
import { apiTo } from '../support/jetstream.js'
import { redisClient } from '../support/redis.js'
import { accepts, ORDER, order } from './orders.js'
import { busTo, dataOf, first, memoryUrl } from './support.js'

const COUNT = { type: 'object', properties: { count: { type: 'integer', default: 1 } } }
const ORDER_JSON = {
  type: 'object',
  required: ['id'],
  properties: { id: { type: 'integer' }, lines: { type: 'array', items: COUNT, default: [] } },
}
const invalid = (text) => ({ code: 'invalid_message', message: expect.stringContaining(text) })

describe.each([
  ['a Standard Schema', ORDER],
  ['an async one', ORDER.refine(async () => true)],
  ['a JSON Schema', ORDER_JSON],
])('%s', (_name, schema) => {
  const event = order(schema)

  test('refuses on the way out, and drops on the way in, naming the field', async () => {
    const bus = await busTo()
    await expect(bus.publish(event, { id: 1, lines: [{ count: 'x' }] })).rejects.toMatchObject(
      invalid('data.lines[0].count'),
    )
    for (const data of [{ id: 'x' }, Buffer.from('{'), { id: 2 }])
      await bus.publish(event.name, data, { persistent: true })
    expect(await dataOf(await bus.replay(event))).toEqual([{ id: 2, lines: [] }])
    expect(bus.notices).toMatchObject([
      { type: 'dropped', topic: event.name, reason: expect.stringContaining('data.id') },
      { type: 'dropped', reason: expect.stringContaining('not JSON') },
    ])
  })

  test("sends defaults, and leaves the caller's value alone", async () => {
    const bus = await busTo()
    const data = { id: 1, lines: [{}] }
    await bus.publish(event, data)
    expect(await dataOf(await bus.replay(event.name))).toEqual([{ id: 1, lines: [{ count: 1 }] }])
    expect(data).toEqual({ id: 1, lines: [{}] })
  })
})

test('a transform runs once between sender and receiver', async () => {
  const event = order(z.object({ cents: z.number().transform((euros) => euros * 100) }))
  const bus = await busTo()
  await bus.publish(event, { cents: 2 })
  expect(await dataOf(await bus.replay(event))).toEqual([{ cents: 200 }])
})

test('a JSON Schema keeps dates and 64-bit integers', async () => {
  const bus = await busTo()
  const data = { id: 2n ** 60n + 1n, at: new Date(1), lines: [] }
  await bus.publish(order(ORDER_JSON), data)
  expect(await dataOf(await bus.replay(order(ORDER_JSON)))).toEqual([data])
})

test.each([
  ['inbound', true, false],
  ['outbound', false, true],
  ['none', true, true],
])('validate: %s', async (validate, sends, receives) => {
  const bus = await busTo(undefined, { schemas: { validate } })
  expect(await accepts(bus, { id: 'x' }, order(ORDER, { persistent: false }))).toBe(sends)
  await bus.publish('orders.created', { id: 'x' }, { persistent: true })
  expect(await first(await bus.replay(order(ORDER)))).toHaveLength(receives ? 1 : 0)
})

test('strict mode takes a schema from the declaration or the config, and refuses the rest', async () => {
  const config = tempFile(
    'hivectl.yaml',
    'events: {notes.*: {schema: {type: string}}}\nschemas: {strict: true}',
  )
  const bus = await busTo(undefined, { config })
  await bus.publish(order(ORDER), { id: 1 })
  await bus.publish('notes.new', 'text')
  await expect(bus.publish('notes.new', 5)).rejects.toMatchObject(invalid('data must be string'))
  await expect(bus.publish('other', 5)).rejects.toMatchObject(invalid('other has no schema'))
  await expect(bus.publish(order(undefined), 5)).rejects.toMatchObject(invalid('has no schema'))
})

test('a bad request and a bad reply each reach the caller as an error', async () => {
  const call = order(ORDER, { reply: z.object({ total: z.int() }) })
  const bus = await busTo()
  const remote = (text) => ({ code: 'remote_error', message: expect.stringContaining(text) })
  const typed = await bus.reply(call, () => ({ total: 'x' }))
  await expect(bus.request(call.name, { id: 'x' })).rejects.toMatchObject(remote('data.id'))
  await expect(bus.request(call.name, { id: 1 })).rejects.toMatchObject(remote('data.total'))
  await typed.close()
  await bus.reply(call.name, () => ({ total: 'x' }))
  await expect(bus.request(call, { id: 1 })).rejects.toMatchObject(remote('the reply does not match'))
})

test("schemas do not see eventhive's metadata", async () => {
  const config = tempFile('hivectl.yaml', 'events: {a/b/c: {schema: {additionalProperties: false}}}')
  const bus = await busTo(undefined, { dialect: 'eventhive', config })
  const event = defineEvent({ name: 'a/b/c', persistent: true, schema: z.strictObject({}) })
  await bus.publish(event, {})
  expect(await dataOf(await bus.replay(event))).toEqual([{}])
})

test("provision gives a stream the event's limits, inside the tenant, and leaves a wider stream alone", async () => {
  const { url } = await startNats({ jetstream: true })
  const bus = await busTo(url, { tenant: 'acme' })
  const limits = { maxAge: 600_000, maxMessages: 2, maxBytes: 4096, maxMessageSize: 200 }
  const wide = defineEvent({ name: 'orders.*', limits })
  await bus.provision(wide)
  await bus.provision([wide, order(ORDER)])
  expect((await (await apiTo(url)).list('STREAM.LIST', 'streams')).map(({ config }) => config)).toMatchObject(
    [
      {
        name: 'acme~orders~=2a',
        subjects: ['acme.orders.*'],
        max_age: 6e11,
        max_msgs: 2,
        max_bytes: 4096,
        max_msg_size: 200,
      },
    ],
  )
  await expect(bus.publish(order(undefined, { limits }), 'x'.repeat(200))).rejects.toMatchObject({
    code: 'too_large',
  })
})

describe("on Redis, an event's publishers keep to its limits", () => {
  async function limitedTo(limits, options) {
    const { url } = await startRedis()
    const warnings = []
    const bus = await busTo(url, { ...options, onNotice: ({ message }) => warnings.push(message) })
    const event = defineEvent({ name: 'shop.paid', limits })
    await bus.provision(event)
    const publish = async (...ids) => {
      for (const id of ids) await bus.publish(event, { id })
      return (await dataOf(await bus.replay(event))).map(({ id }) => id)
    }
    return { redis: redisClient(url), warnings, publish }
  }

  test('by count and by age', async () => {
    const { redis, warnings, publish } = await limitedTo({ maxAge: 600_000, maxMessages: 3 })
    await redis.xadd('shop.paid', `${Date.now() - 900_000}-0`, 'id', 'old')
    await redis.xadd('shop.paid', `${Date.now() - 300_000}-0`, 'id', 'recent')
    expect(await publish(1)).toEqual(['recent', 1])
    expect(await publish(2, 3, 4)).toEqual([2, 3, 4])
    expect(warnings).toEqual([])
  })

  test('a user who may not trim still publishes, and is warned', async () => {
    const { redis, warnings, publish } = await limitedTo({ maxMessages: 1, maxBytes: 4096 })
    await redis.acl('SETUSER', 'default', '-xtrim')
    expect(await publish(1, 2)).toEqual([1, 2])
    expect(warnings[0]).toContain('max_bytes not applied')
    expect(warnings[1]).toContain('shop.paid may be past its limits')
  })

  test('but not in a stream that other events share', async () => {
    const { warnings, publish } = await limitedTo({ maxMessages: 1 }, { dialect: 'redisevents' })
    expect(await publish(1, 2)).toEqual([1, 2])
    expect(warnings).toEqual([expect.stringContaining('max_msgs not applied')])
  })
})

test('the narrowest name decides, and the config goes before a dump', async () => {
  const record = (name, type) => ({ version: 1, name, schema: { type } })
  const folder = tempFolder({
    'hivectl.yaml': 'events: {a.b.c: {schema: {type: boolean}}}\nschemas: {dump: dump.json}',
    'dump.json': JSON.stringify([
      record('a.>', 'string'),
      record('a.b.*', 'number'),
      record('a.b.c', 'null'),
    ]),
  })
  const bus = await busTo(undefined, { config: join(folder, 'hivectl.yaml') })
  for (const [topic, data] of [
    ['a.x', 'x'],
    ['a.b.x', 1],
    ['a.b.c', true],
  ]) {
    expect([await accepts(bus, data, topic), await accepts(bus, null, topic)]).toEqual([true, false])
  }
})

test.each([
  ['events: {a: {schema: missing.json}}', /missing.json: there is no such file/],
  ['events: {a: {schema: {type: text}}}', /the JSON Schema in a \(.*hivectl.yaml\) cannot be used/],
  ['events: {a b: {}}', /hivectl.yaml:1: events.a b: is not a topic/],
])('connect refuses the config %s', async (yaml, message) => {
  await expect(connect({ url: memoryUrl(), config: tempFile('hivectl.yaml', yaml) })).rejects.toThrow(message)
})
