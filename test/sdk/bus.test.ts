import { describe, expect, test } from 'vitest'
import * as z from 'zod'
import { currentContext, defineApi, defineEvent, publishAfter, withContext } from '../../src/lib/index.js'
import { startHub, startNats, startRedis } from '../support/brokers.js'
import { redisUser } from '../support/redis.js'
import { until } from '../support/until.js'
import { gate } from '../worker/support.js'
import { busTo, dataOf, first, memoryUrl } from './support.js'

const created = defineEvent({
  name: 'orders.created',
  schema: z.object({ id: z.int(), currency: z.string().default('EUR'), at: z.date().optional() }),
})
const price = defineEvent({
  name: 'prices.get',
  schema: z.object({ sku: z.string() }),
  reply: z.object({ cents: z.bigint() }),
})

describe.each([
  ['memory', async () => ({ url: memoryUrl() }), true],
  ['JetStream', () => startNats({ jetstream: true }), true],
  ['Redis', startRedis, true],
  ['NATS with no JetStream', startNats, false],
  ['the hub', startHub, false],
])('on %s', (_name, start, stores) => {
  test("a user's serializer always gets a Buffer", async () => {
    const bus = await busTo((await start()).url)
    const serializer = { encode: (text) => Buffer.from(text), decode: (bytes) => bytes.toString() }
    const note = defineEvent({ name: 'note', serializer, persistent: false })
    const notes = await bus.listen(note)
    // Longer than one read from the network.
    const text = 'x'.repeat(200_000)
    await bus.publish(note, text)
    const [{ data, bytes }] = await first(notes, 1)
    expect([data, `${bytes}`]).toEqual([text, text])
  })

  test('topics, events and calls work', async () => {
    const bus = await busTo((await start()).url)
    const notes = await bus.listen('notes.>')
    await bus.publish('notes.new', { id: 7 }, { id: 'n-7', headers: { Tag: ['a', 'b'] } })
    const [note] = await first(notes, 1)
    expect(note).toMatchObject({
      topic: 'notes.new',
      data: { id: 7 },
      id: 'n-7',
      headers: { Tag: ['a', 'b'] },
    })
    expect(Buffer.from(note.bytes).toString()).toBe('{"id":7}')
    expect(note.time).toBeInstanceOf(Date)

    await bus.provision([created, price])
    const orders = await bus.listen(created)
    const receipt = await bus.publish(created, { id: 1, at: new Date(5) })
    expect(await dataOf(orders, 1)).toEqual([{ id: 1, currency: 'EUR', at: new Date(5) }])
    expect(receipt?.duplicate).toBe(stores ? false : undefined)
    if (stores) expect(await first(await bus.replay(created))).toMatchObject([{ seq: receipt.seq }])

    await bus.reply(price, ({ data }) => {
      if (data.sku === 'gone') throw new Error('no such article')
      return { cents: 250n }
    })
    expect((await bus.request(price, { sku: 'A' })).data).toEqual({ cents: 250n })
    await expect(bus.request(price, { sku: 'gone' })).rejects.toMatchObject({
      code: 'remote_error',
      message: expect.stringContaining('no such article'),
    })
  })

  test('a listener on a topic hears declared events and live messages, once each', async () => {
    const bus = await busTo((await start()).url)
    await bus.provision(created)
    await bus.publish(created, { id: 0 })
    const all = await bus.listen('orders.>')
    await bus.publish('orders.noted', { id: 1 })
    await bus.publish(created, { id: 2 })
    await bus.publish(created, { id: 3 })
    expect((await dataOf(all, 3)).map(({ id }) => id).sort()).toEqual([1, 2, 3])
    expect(bus.notices.filter(({ message }) => message?.includes('only live'))).toEqual([])
  })
})

test('a listener with persistent: false hears only live messages', async () => {
  const bus = await busTo()
  const live = await bus.listen('t', { persistent: false })
  await bus.publish('t', 1, { persistent: true })
  await bus.publish('t', 2)
  await live.close()
  expect(await dataOf(live)).toEqual([2])
})

test('a listener that may not read streams warns, and hears live messages', async () => {
  const { url } = await startRedis()
  const bus = await busTo(await redisUser(url, 'ears', 'allchannels +@pubsub +@connection'))
  const all = await bus.listen('orders.>')
  await bus.publish('orders.noted', 1)
  expect(await dataOf(all, 1)).toEqual([1])
  expect(bus.notices).toMatchObject([{ message: expect.stringContaining('only live messages on orders.>') }])
})

test('a topic with no declaration gives JSON, else text, else bytes', async () => {
  const bus = await busTo()
  const all = await bus.listen('t')
  for (const data of ['12', Buffer.from('plain'), Buffer.from([255]), undefined]) await bus.publish('t', data)
  expect(await dataOf(all, 4)).toEqual(['12', 'plain', Buffer.from([255]), undefined])
})

test('publishes that are not awaited keep their order, and close waits for them', async () => {
  const reader = await busTo()
  const writer = await busTo(reader.url)
  const ids = Array.from({ length: 50 }, (_, id) => id)
  // Every other one has its default filled in.
  const sent = ids.map((id) => writer.publish(created, id % 2 ? { id, currency: 'USD' } : { id }))
  await writer.close()
  await Promise.all(sent)
  expect((await dataOf(await reader.replay(created))).map(({ id }) => id)).toEqual(ids)
  await expect(writer.publish('t', 1)).rejects.toMatchObject({ code: 'disconnected' })
})

test('close ends subscriptions and finishes the answers in progress', async () => {
  const caller = await busTo()
  const service = await busTo(caller.url)
  const held = gate()
  let isRunning = false
  await service.reply('slow', async () => {
    isRunning = true
    await held.opened
    return 'done'
  })
  const waiting = first(await service.listen('quiet'))
  const answer = caller.request('slow', null, { timeout: 30_000 })
  await until(() => isRunning)
  const closing = service[Symbol.asyncDispose]()
  held.open()
  await closing
  expect((await answer).data).toBe('done')
  expect(await waiting).toEqual([])
})

test('replay takes a range, and an id is stored once', async () => {
  const bus = await busTo()
  const receipts = []
  for (const id of [1, 2, 2, 3, 4])
    receipts.push(await bus.publish('t', id, { persistent: true, id: `${id}` }))
  expect(receipts.map(({ duplicate }) => duplicate)).toEqual([false, false, true, false, false])
  expect(await dataOf(await bus.replay('t', { from: receipts[1].seq, until: receipts[3].seq }))).toEqual([
    2, 3,
  ])
  expect(await dataOf(await bus.replay('t', { from: new Date(Date.now() + 60_000) }))).toEqual([])
})

test.each([
  [(bus) => bus.publish({ name: 't' }, 1), /neither a topic nor an event/],
  [(bus) => bus.publish('a.*', 1), /wildcard/],
  [(bus) => bus.publish('t', 1, { delay: '5s' }), /delay cannot be "5s"/],
  [(bus) => bus.publish('t', 1, { delay: 5, persistent: false }), /needs a stored message/],
  [(bus) => bus.reply('t', () => 1, { concurrency: 0 }), /concurrency cannot be 0/],
  [(bus) => bus.listen(created, { group: 'g' }), /share only live messages/],
  [(bus) => bus.replay('t', { from: new Date(Number.NaN) }), /not a place/],
  [(bus) => bus.provision('t'), /not an event/],
  [(bus) => bus.publish('t', 1, { persistant: true }), /publish has no setting persistant/],
  [(bus) => bus.request('t', 1, { delay: 5 }), /request has no setting delay/],
  [(bus) => bus.listen('t', { from: '1h' }), /listen has no setting from/],
  [(bus) => bus.listen('t', () => {}), /listen takes no callback/],
  [(bus) => bus.replay('t', { since: '1h' }), /replay has no setting since/],
  [(bus) => bus.reply('t', () => 1, { queue: 'q' }), /reply has no setting queue/],
  [(bus) => bus.reply('t', { cents: 1 }), /has nothing to run/],
  [(bus) => bus.provision(created, { replace: true }), /provision has no setting replace/],
  [({ url }) => busTo(url, { secret: 'demo' }), /connect has no setting secret$/],
  [({ url }) => busTo(url, { secrets: 'demo' }), /secrets is not a list/],
  [({ url }) => busTo(url, { schemas: { validate: false } }), /validate cannot be false/],
])('bad usage rejects: %#', async (call, message) => {
  await expect(call(await busTo())).rejects.toMatchObject({
    code: 'usage',
    message: expect.stringMatching(message),
  })
})

describe('context', () => {
  const traceparent = `00-${'a'.repeat(32)}-${'b'.repeat(16)}-01`

  test('passes through a handler into what it publishes, and handlers do not share one', async () => {
    const bus = await busTo()
    const audit = await bus.listen('audit')
    const both = gate()
    let running = 0
    await bus.reply('ask', async ({ data }) => {
      if (++running === 2) both.open()
      await both.opened
      await bus.publish('audit', data)
    })
    await Promise.all([
      withContext({ correlationId: 'c-1', traceparent }, () => bus.request('ask', 1)),
      bus.request('ask', 2, { id: 'm-2' }),
    ])
    const seen = Object.fromEntries(
      (await first(audit, 2)).map(({ data, headers }) => [data, { ...headers }]),
    )
    expect(seen).toEqual({
      1: { 'Correlation-Id': ['c-1'], traceparent: [traceparent] },
      2: { 'Correlation-Id': ['m-2'] },
    })
    expect(currentContext()).toEqual({})
  })

  test('is read from a message in any case, without a broken trace', async () => {
    const bus = await busTo()
    const all = await bus.listen('t')
    await bus.publish('t', 1, { headers: { Traceparent: traceparent, 'correlation-id': 'c' } })
    await bus.publish('t', 2, { headers: { traceparent: `${traceparent}-x`, tracestate: 'a=b' } })
    const contexts = (await first(all, 2)).map((message) => withContext(message, currentContext))
    expect(contexts).toEqual([{ correlationId: 'c', traceparent }, {}])
  })

  test('its tenant applies to a bus that has none, and never moves one that has', async () => {
    const shared = await busTo()
    const acme = await busTo(shared.url, { tenant: 'acme' })
    const all = await shared.listen('*.audit')
    await acme.reply('ask', async () => {
      await shared.publish('audit', 1)
      return currentContext().tenant
    })
    const answer = await withContext({ tenant: 'acme' }, () => shared.request('ask', null))
    await withContext({ tenant: 'other' }, () => acme.publish('audit', 2))
    expect(answer).toMatchObject({ topic: 'ask', data: 'acme' })
    expect((await first(all, 2)).map(({ topic }) => topic)).toEqual(['acme.audit', 'acme.audit'])
  })
})

describe('declarations', () => {
  test('are frozen, and an API puts its name before theirs', () => {
    const api = defineApi('shop', { paid: defineEvent({ name: 'paid', limits: { maxAge: 1000 } }) })
    expect(api.paid).toMatchObject({ name: 'shop.paid', persistent: true })
    expect([api, api.paid, api.paid.limits, created].every(Object.isFrozen)).toBe(true)
  })

  test.each([
    [() => defineEvent({}), /has no name/],
    [() => defineEvent({ name: 'a b' }), /not a valid topic/],
    [() => defineEvent({ name: 'a', shema: {} }), /no setting shema/],
    [() => defineEvent({ name: 'a', limits: { maxAge: '1h' } }), /maxAge is not a whole number/],
    [() => defineEvent({ name: 'a', serializer: 'text' }), /serializer has no encode and decode/],
    [() => defineEvent({ name: 'a', schema: './a.json' }), /its schema is neither/],
    [() => defineEvent({ name: 'a', reply: { total: z.int() } }), /its reply is neither/],
    [() => defineApi('shop', { a: created, b: created }), /shop.orders.created twice/],
    [() => defineApi('shop', { a: { name: 'a' } }), /a is not an event/],
  ])('refuse a mistake: %#', (declare, message) => expect(declare).toThrow(message))
})

test('publishAfter publishes once the function has succeeded', async () => {
  const bus = await busTo()
  const place = publishAfter(bus, created, async (id) => {
    if (id < 0) throw new Error('refused')
    return { id }
  })
  const double = publishAfter(
    bus,
    created,
    (id) => id * 2,
    (result, id) => ({ id: result + id }),
  )
  await expect(place(-1)).rejects.toThrow('refused')
  expect([await place(1), await double(2)]).toEqual([{ id: 1 }, 4])
  expect(await dataOf(await bus.replay(created))).toMatchObject([{ id: 1 }, { id: 6 }])
})
