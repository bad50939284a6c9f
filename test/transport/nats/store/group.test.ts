import { randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { message } from '../../../support/connections.js'
import { until } from '../../../support/until.js'
import { clientOf, drain, essence, LONG, numbered, peek, SHORT, take, texts } from '../../store/fixture.js'
import { FAILURE, NANOS, startJobs } from './support.js'

const DEAD = 'hivectl-dead-billing+JOBS'
const QUEUE = 'hivectl-queue-billing+JOBS'

test.each([false, true])(
  'more delayed messages than may be unacknowledged hold up none (broadcast: %s)',
  async (broadcast) => {
    const { store, put, join } = await startJobs()
    await store.append(
      numbered(1200).map((text) => message('jobs.a', text)),
      { notBefore: Date.now() + LONG },
    )
    await store.append([message('jobs.a', 'soon')], { notBefore: Date.now() + 300 })
    await put('jobs.a', 'now')
    const deliveries = await take(await join('jobs.a', { broadcast }), 2)
    expect(texts(deliveries).sort()).toEqual(['now', 'soon'])
    expect(deliveries).toMatchObject([{ attempt: 1 }, { attempt: 1 }])
  },
)

test('a broadcasting member keeps what it hands back, and its handled ids, to itself', async () => {
  const { put, join, consumers } = await startJobs()
  const options = { broadcast: true, dedupeWindow: LONG }
  const [one, two] = [await join('jobs.a', options), await join('jobs.a', options)]
  await put('jobs.a', 'a')
  await (await take(one))[0].release()
  await one.handled.add('a')
  expect([await one.handled.has('a'), await two.handled.has('a')]).toEqual([true, false])
  for (const member of [two, one]) {
    expect(await drain(member)).toMatchObject([{ attempt: 1 }])
    await member.close()
  }
  expect(await consumers()).toEqual([])
})

test('what comes after a fetch has ended goes to another member, untried', async () => {
  const { broker, put, join } = await startJobs()
  await peek(await join('jobs.a'))
  await put('jobs.a', 'a')
  expect(await take(await (await clientOf(broker)).join('jobs.a'))).toMatchObject([{ attempt: 1 }])
})

test('a retry keeps its own delay on a consumer with a backoff list', async () => {
  const { put, join, declare } = await startJobs()
  await declare('billing', { max_deliver: 9, backoff: [LONG, 9 * LONG].map((delay) => delay * NANOS) })
  await put('jobs.a', 'a')
  const group = await join('jobs.>')
  expect(group.ackWait).toBe(LONG)
  for (const attempt of [1, 2, 3]) {
    const [delivery] = await take(group)
    expect(delivery.attempt).toBe(attempt)
    await delivery.retry(20)
  }
})

test.each([1, 2])(
  'a death on each attempt that a max_deliver of %i allows leads to a dead letter',
  async (limit) => {
    const { broker, put, join, declare, letters } = await startJobs()
    await declare('billing', { max_deliver: limit, ack_wait: SHORT * NANOS, filter_subject: 'jobs.a' })
    await put('jobs.a', 'a')
    for (let death = 0; death < limit; death++) {
      const doomed = await clientOf(broker)
      await take(await doomed.join('jobs.a'))
      await doomed.transport.close()
    }
    const group = await join('jobs.a')
    expect(await group.isDrained()).toBe(false)
    const [delivery] = await take(group)
    expect(delivery.attempt).toBeGreaterThan(limit)
    await delivery.deadLetter(FAILURE)
    expect(texts((await letters('jobs.a')).all)).toEqual(['a'])
  },
)

test('so does a last delivery that no member lived to see', async () => {
  const { api, put, join, declare } = await startJobs()
  await declare('billing', { max_deliver: 1, ack_wait: SHORT * NANOS })
  await put('jobs.a', 'a')
  const group = await join('jobs.>')
  expect(await group.isDrained()).toBe(false)
  const { client } = api.link
  await client.request('$JS.API.CONSUMER.MSG.NEXT.JOBS.billing', '1', { noMux: true, timeout: LONG })
  expect(await take(group)).toMatchObject([{ attempt: 2, message: { seq: '1' } }])
})

test('a work queue keeps a message until its dead letter is stored', async () => {
  const { api, put, join, letters, count } = await startJobs({ retention: 'workqueue' })
  await put('jobs.a', 'a')
  const group = await join('jobs.a')
  const [delivery] = await take(group)
  const { config } = await api.call(`STREAM.INFO.${DEAD}`)
  await api.call(`STREAM.UPDATE.${DEAD}`, { ...config, max_msg_size: 1 })
  await expect(delivery.deadLetter(FAILURE)).rejects.toMatchObject({ code: 'too_large' })
  expect(await group.isDrained()).toBe(false)
  expect(await count()).toBe(1)
  await api.call(`STREAM.UPDATE.${DEAD}`, config)
  await delivery.deadLetter(FAILURE)
  await until(async () => (await count()) === 0)
  expect(texts((await letters('jobs.a')).all)).toEqual(['a'])
})

test('a dead letter stays until its redriven copy is stored', async () => {
  const { api, put, join, letters } = await startJobs()
  await put('jobs.a', 'a')
  await (await take(await join('jobs.a')))[0].deadLetter(FAILURE)
  await api.call(`STREAM.DELETE.${QUEUE}`)
  const { shelf, all } = await letters('jobs.a')
  await expect(shelf.redrive(all)).rejects.toMatchObject({ code: 'not_found' })
  expect((await letters('jobs.a')).all).toEqual(all)
})

test('headers that JetStream acts on, or an error that quotes them, stop no copy', async () => {
  const { store, join, letters } = await startJobs({ allow_rollup_hdrs: true })
  const headers = { 'Nats-Msg-Id': ['1'], 'Nats-Expected-Stream': ['JOBS'], 'Nats-Rollup': ['sub'] }
  await store.append([message('jobs.a', 'a', { headers })])
  const group = await join('jobs.a')
  const [delivery] = await take(group)
  const error = 'got Nats-Expected-Stream: JOBS\r\nNats-Rollup: all'
  await delivery.deadLetter({ attempts: 1, error })
  const { shelf, all } = await letters('jobs.a')
  expect(all).toMatchObject([{ error }])
  await Promise.all([shelf.redrive(all), shelf.redrive(all)])
  expect((await drain(group)).map((copy) => essence(copy.message))).toEqual([essence(delivery.message)])
})

test.each([
  ['a payload of max_payload', { payload: randomBytes(2 ** 20) }],
  ['headers near their limit', { headers: { Long: ['"'.repeat(64_000)] } }],
])('%s is handed back, dead-lettered and redriven whole', async (_, fields) => {
  const { store, join, letters, count } = await startJobs()
  const sent = message('jobs.a', 'a', fields)
  const isWhole = ({ message }) =>
    sent.payload.equals(message.payload) && message.headers?.Long[0] === sent.headers?.Long[0]
  await store.append([sent])
  const group = await join('jobs.a')
  await (await take(group))[0].release()
  await (await take(group))[0].deadLetter(FAILURE)
  const { shelf, all } = await letters('jobs.a')
  expect(all.map(isWhole)).toEqual([true])
  await shelf.redrive(all)
  expect((await drain(group)).map(isWhole)).toEqual([true])
  await until(async () => (await count(DEAD)) + (await count(QUEUE)) === 0)
})

test('a dead letter is its payload and one header of facts; a later format is not misread', async () => {
  const { store, join, letters, read } = await startJobs()
  await store.append([message('jobs.a', 'a', { headers: { Trace: ['1'] }, replyTo: 'answers' })])
  const [delivery] = await take(await join('jobs.a'))
  await delivery.deadLetter(FAILURE)
  const [stored] = await read('$HIVECTL.DEAD.JOBS.billing')
  expect(texts([stored])).toEqual(['a'])
  expect(JSON.parse(stored.headers['Hivectl-Copy'][0])).toEqual({
    v: 1,
    topic: 'jobs.a',
    seq: '1',
    time: delivery.message.time,
    headers: { Trace: ['1'] },
    reply_to: 'answers',
    ...FAILURE,
  })
  await store.append([message(stored.topic, '', { headers: { 'Hivectl-Copy': ['{"v":2}'] } })])
  await expect(letters('jobs.a')).rejects.toMatchObject({ code: 'unsupported' })
})
