import { expect, test } from 'vitest'
import { refusal } from '../crypto/support.js'
import { busTo } from '../sdk/support.js'
import { startRedis } from '../support/brokers.js'
import { connectionTo } from '../support/connections.js'
import { redisClient } from '../support/redis.js'
import { until } from '../support/until.js'
import { working } from '../worker/support.js'

const PATIENT = { timeout: 30_000 }

async function lightbus() {
  const { url } = await startRedis()
  return { url, redis: redisClient(url), bus: await busTo(url, { dialect: 'lightbus' }) }
}

test("responders share an API's calls by procedure, and a failure reaches the caller", async () => {
  const { bus, url } = await lightbus()
  await bus.reply('math.double', ({ data }) => data.n * 2)
  await bus.reply('math.fail', () => Promise.reject(new Error('out of range')))
  const connection = await connectionTo(url, { dialect: 'lightbus' })
  await working(connection, () => ({ payload: Buffer.from('pong') }), {
    topic: 'math.ping',
    persistent: false,
  })

  const replies = await Promise.all([1, 2, 3].map((n) => bus.request('math.double', { n }, PATIENT)))
  expect(replies.map(({ data }) => data)).toEqual([2, 4, 6])
  expect((await bus.request('math.ping', {}, PATIENT)).data).toBe('pong')
  await expect(bus.request('math.fail', {}, PATIENT)).rejects.toEqual(refusal(/out of range/, 'remote_error'))
})

test('a call that timed out is not run, nor one that names another key for its result', async () => {
  const { bus, redis } = await lightbus()
  await expect(bus.request('math.double', { n: 1 }, { timeout: 20 })).rejects.toMatchObject({
    code: 'timeout',
  })
  await until(async () => (await redis.keys('rpc_expiry_key:*')).length === 0)
  const metadata = {
    id: 'x',
    api_name: 'math',
    procedure_name: 'double',
    return_path: 'redis+key://precious',
  }
  await redis.set('rpc_expiry_key:x', 1)
  await redis.rpush('math:rpc_queue', JSON.stringify({ metadata, kwargs: { n: 2 } }), 'junk')

  const seen = []
  await bus.reply('math.*', ({ data }) => seen.push(data.n))
  await bus.request('math.double', { n: 3 }, PATIENT)
  expect(seen).toEqual([3])
  expect(bus.notices).toMatchObject([{ type: 'dropped' }, { type: 'dropped' }])
})

test('a responder goes on after Redis restarts', async () => {
  const broker = await startRedis()
  const bus = await busTo(broker.url, { dialect: 'lightbus', maxReconnects: -1 })
  await bus.reply('math.one', () => 1)
  await bus.request('math.one', {}, PATIENT)
  await broker.restart()
  await until(() => bus.notices.some(({ type }) => type === 'reconnected'))
  expect((await bus.request('math.one', {}, PATIENT)).data).toBe(1)
})

test('shared schemas are followed, check events and results, and can be turned off', async () => {
  const { bus, redis, url } = await lightbus()
  const parameters = { type: 'object', required: ['n'] }
  const schemas = { events: { counted: { parameters } }, rpcs: { name: { response: { type: 'string' } } } }
  await redis.mset('schema:math', JSON.stringify(schemas), 'schema:junk', '[')
  await redis.sadd('schemas', 'math', 'junk', 'gone')

  const failure = await until(() =>
    bus.publish('math.counted', {}).then(
      () => false,
      (error) => error,
    ),
  )
  expect(failure).toEqual(refusal(/data\.n is missing/))
  const unchecked = await busTo(url, { dialect: 'lightbus', schemas: { shared: false } })
  await unchecked.publish('math.counted', {})
  await unchecked.reply('math.name', () => 7)
  await expect(bus.request('math.name', {}, PATIENT)).rejects.toEqual(
    refusal(/must be string/, 'remote_error'),
  )
})
