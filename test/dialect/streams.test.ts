// What redisevents and lightbus share: entries of plain fields, and several topics in one stream.
import { describe, expect, test } from 'vitest'
import { CopySink } from '../../src/lib/bus/copy.js'
import { storeWire } from '../../src/lib/bus/publish.js'
import { defineHandler } from '../../src/lib/index.js'
import { DeadLetterQueue } from '../../src/lib/worker/dead-letters.js'
import { refusal } from '../crypto/support.js'
import { busTo } from '../sdk/support.js'
import { startRedis } from '../support/brokers.js'
import { connectionTo, message } from '../support/connections.js'
import { redisClient } from '../support/redis.js'
import { deadLetters, drained, failing, put, warningsOf } from '../worker/support.js'
import { stored, withId } from './support.js'

async function bus(dialect, dialectOptions) {
  const { url } = await startRedis()
  const redis = redisClient(url)
  const entries = async (key) => (await redis.xrangeBuffer(key, '-', '+')).map(([, fields]) => fields)
  return { url, redis, entries, connection: await connectionTo(url, { dialect, dialectOptions }) }
}

const topicsOf = (messages) => messages.map(({ topic }) => topic)
const lightbusFields = ['id', '7', 'api_name', 'shop.auth', 'event_name', 'a', 'version', '1', ':n', '1.0']

test.each([
  ['redisevents', {}, 'shop.auth', ['action', 'a', 'n', '1.0']],
  ['lightbus', {}, 'shop.auth.*:stream', lightbusFields],
  ['lightbus', { streamPerEvent: true }, 'shop.auth.a:stream', lightbusFields],
])('%s with %j writes to %s, and only the fields of its programs', async (dialect, options, key, fields) => {
  const { connection, entries } = await bus(dialect, options)
  await put(connection, 'shop.auth.a', ['{"n":1.0}'], withId('7'))
  await put(connection, 'shop.other.a', ['{}'])
  expect((await entries(key)).map((entry) => entry.map(String))).toEqual([fields])
  for (const pattern of ['shop.auth.a', 'shop.auth.*', 'shop.auth.>', '*.auth.a'])
    expect(topicsOf(await stored(connection, pattern))).toEqual(['shop.auth.a'])
  expect(await stored(connection, '>')).toHaveLength(2)
})

describe.each([
  ['redisevents', 'jobs'],
  ['lightbus', 'jobs.*:stream'],
])('%s', (dialect, key) => {
  test('a reader and a worker get only their topics of a stream', async () => {
    const { connection } = await bus(dialect)
    for (const topic of ['jobs.a', 'jobs.b', 'jobs.c']) await put(connection, topic, ['{}'])
    expect(topicsOf(await stored(connection, 'jobs.a', 'jobs.c'))).toEqual(['jobs.a', 'jobs.c'])
    expect(topicsOf((await drained(connection, undefined, { topic: 'jobs.b' })).outcomes)).toEqual(['jobs.b'])
    expect(warningsOf(connection)).toMatch(/^Passing over jobs\.a, .* another group\.$/)
  })

  test("the SDK's handlers for topics of one stream do not take each other's messages", async () => {
    const { connection, url } = await bus(dialect)
    const topics = ['jobs.a', 'jobs.b', 'jobs.c', 'jobs.b', 'jobs.a']
    for (const topic of topics) await put(connection, topic, ['{}'])
    const seen = []
    const handlers = ['jobs.a', 'jobs.b'].map((topic) => defineHandler(topic, () => void seen.push(topic)))
    const worker = await (await busTo(url, { dialect })).work({ group: 'billing', handlers, drain: true })
    await worker.done
    expect(seen.sort()).toEqual(['jobs.a', 'jobs.a', 'jobs.b', 'jobs.b'])
    expect(await deadLetters(connection, 'jobs.*')).toEqual([])
  })

  test.each(['alone', 'with another program'])(
    'dead letters are kept by topic and redriven, %s',
    async (company) => {
      const { connection, redis } = await bus(dialect)
      for (const topic of ['jobs.a', 'jobs.b']) await put(connection, topic, ['{"n":1.0}'])
      await drained(connection, failing, { topic: 'jobs.*', attempts: 2 })
      if (company !== 'alone') await redis.xgroup('CREATECONSUMER', key, 'billing', 'python')
      expect(await deadLetters(connection, 'jobs.b')).toMatchObject([{ topic: 'jobs.b', text: '{"n":1.0}' }])
      const queue = await DeadLetterQueue.open(connection, 'jobs.b', 'billing')
      await queue.redrive(await queue.find({}))
      expect((await redis.xpending(key, 'billing'))[0]).toBe(company === 'alone' ? 0 : 1)
      const { outcomes } = await drained(connection, undefined, { topic: 'jobs.*' })
      expect(outcomes).toMatchObject([{ topic: 'jobs.b', attempt: 1 }])
      expect(topicsOf(await deadLetters(connection, 'jobs.*'))).toEqual(['jobs.a'])
    },
  )

  test("reports another program's entry, and refuses a delay and a topic of one token", async () => {
    const { connection, redis } = await bus(dialect)
    await redis.xadd(key, '*', 'colour', 'red')
    expect(await stored(connection, 'jobs.a')).toEqual([])
    expect(connection.notices).toMatchObject([
      { type: 'dropped', reason: expect.stringContaining('no field') },
    ])
    const delayed = storeWire(connection, connection.path.outbound(message('jobs.a', '{}')), { notBefore: 1 })
    await expect(delayed).rejects.toEqual(refusal(/no place for a delay/, 'unsupported'))
    expect(() => connection.path.pattern('jobs')).toThrow(refusal(/not a topic/, 'usage'))
  })
})

test('redisevents refuses a key named action, and a field that is not JSON', async () => {
  const { connection, redis } = await bus('redisevents')
  await expect(put(connection, 'jobs.a', ['{"action":1}'])).rejects.toEqual(refusal(/key "action"/))
  await redis.xadd('jobs', '*', 'action', 'a', 'n', '1,"admin":true')
  expect(await stored(connection, 'jobs.a')).toEqual([])
  expect(connection.notices).toMatchObject([{ reason: 'its field "n" is not JSON' }])
})

test('the entry with which lightbus makes a stream is passed over in silence', async () => {
  const { connection, redis } = await bus('lightbus')
  await redis.xadd('jobs.*:stream', '*', '', '')
  expect(await stored(connection, 'jobs.*')).toEqual([])
  expect((await drained(connection, undefined, { topic: 'jobs.*' })).outcomes).toEqual([])
  expect(connection.notices).toEqual([])
})

test("a raw copy of another program's entry has the same fields, repeated and binary ones too", async () => {
  const { connection, redis, entries } = await bus('raw')
  await redis.xadd('from', '*', '2', 'b', '1', 'Zoë', '2', Buffer.from([0, 255]))
  const sink = new CopySink(connection, { topic: 'to' })
  expect(await sink.send((await stored(connection, 'from')).map((opened) => sink.encode(opened)))).toEqual([])
  expect(await entries('to')).toEqual(await entries('from'))
})
