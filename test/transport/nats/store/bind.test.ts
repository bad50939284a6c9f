import { expect, test } from 'vitest'
import { TopicPattern } from '../../../../src/lib/message/topic.js'
import { message } from '../../../support/connections.js'
import { addStream } from '../../../support/jetstream.js'
import { until } from '../../../support/until.js'
import { ackAll, clientOf, drain, LONG, numbered, peek, take, texts } from '../../store/fixture.js'
import { FAILURE, joinWithoutCreating, NANOS, startJobs, warnings } from './support.js'

test('a group is a pull consumer of its name, with two streams of its own', async () => {
  const { join, consumers, streams } = await startJobs()
  await join('jobs.a', { ackWait: 5000, maxUnacked: 7 })
  expect(await consumers()).toMatchObject([
    { name: 'billing', config: { filter_subject: 'jobs.a', ack_wait: 5000 * NANOS, max_ack_pending: 7 } },
  ])
  expect(await streams()).toEqual(['JOBS', 'hivectl-dead-billing+JOBS', 'hivectl-queue-billing+JOBS'])
})

test('without leave to create, the error lists all that is missing', async () => {
  const { broker, join, streams } = await startJobs()
  const options = { dedupeWindow: LONG }
  const error = await joinWithoutCreating(broker.url, 'jobs.a', options).catch((error) => error)
  expect(error.code).toBe('not_found')
  for (const name of [
    'JOBS/billing',
    'queue-billing+JOBS/workers',
    'dead-billing+JOBS',
    'handled-billing+JOBS',
  ]) {
    expect(error.message).toContain(name)
  }
  expect(await streams()).toEqual(['JOBS'])
  await join('jobs.a', options)
  await (await joinWithoutCreating(broker.url, 'jobs.a', options)).close()
})

test('a topic with no stream gets none', async () => {
  const { join, streams } = await startJobs()
  await expect(join('stray')).rejects.toMatchObject({ code: 'not_found' })
  expect(await streams()).toEqual(['JOBS'])
})

test('one name on topics that do not overlap gives separate consumers, also when they start at once', async () => {
  const { broker, put, letters, consumers } = await startJobs()
  const topics = ['jobs.a', 'jobs.a', 'jobs.b', 'jobs.c.>']
  const clients = await Promise.all(topics.map(() => clientOf(broker)))
  const groups = await Promise.all(topics.map((topic, index) => clients[index].join(topic)))
  const filters = (await consumers()).map(({ config }) => config.filter_subject)
  expect(filters.sort()).toEqual(topics.slice(1))
  for (const topic of ['jobs.a', 'jobs.b', 'jobs.c.d']) await put(topic, topic)
  for (const group of groups.slice(1)) await (await take(group))[0].deadLetter(FAILURE)

  const { shelf, all } = await letters('jobs.>')
  expect(texts(all).sort()).toEqual(['jobs.a', 'jobs.b', 'jobs.c.d'])
  expect(new Set(all.map(({ seq }) => seq)).size).toBe(3)
  await shelf.redrive(all)
  expect(texts(await drain(await clients[0].join('jobs.b')))).toEqual(['jobs.b'])
  expect(texts(await drain(groups[3]))).toEqual(['jobs.c.d'])
  expect(texts(await drain(groups[0]))).toEqual(['jobs.a'])
})

test('a consumer is never refiltered: a wider one is refused, and a narrower one is warned of', async () => {
  const { join, declare, consumers, transport } = await startJobs()
  await declare('billing', { filter_subject: 'jobs.*' })
  await expect(join('jobs.a')).rejects.toThrow('JOBS/billing takes jobs.*, not only jobs.a')
  await join('jobs.>')
  expect(warnings(transport)).toEqual(['the consumer JOBS/billing takes only jobs.*, not all of jobs.>'])
  expect(await consumers()).toMatchObject([
    { config: { filter_subject: 'jobs.*', ack_wait: 30_000 * NANOS } },
  ])
})

test('a group may span streams, and be wider than their subjects', async () => {
  const { broker, put, join } = await startJobs()
  await addStream(broker.url, 'EU', ['eu.>'])
  for (const topic of ['jobs.new', 'eu.new', 'eu.old']) await put(topic, topic, topic)
  const group = await join('*.new')
  const deliveries = [...(await take(group)), ...(await take(group, 3))]
  expect(texts(deliveries).sort()).toEqual(['eu.new', 'eu.new', 'jobs.new', 'jobs.new'])
  expect(new Set(deliveries.map(({ key }) => key)).size).toBe(4)
})

test("an existing consumer's settings and limits win", async () => {
  const { put, join, declare } = await startJobs()
  const limits = { max_batch: 2, max_expires: 100 * NANOS, max_bytes: 50 }
  await declare('billing', { ack_wait: 77_000 * NANOS, max_deliver: 5, ...limits })
  await put('jobs.a', ...numbered(4), 'x'.repeat(100))
  const group = await join('jobs.>', { from: 'new' })
  expect(group).toMatchObject({ ackWait: 77_000, attemptLimit: 5 })
  expect(await take(group, 5)).toHaveLength(5)
})

test('a retention that differs from the existing one is warned of', async () => {
  const { join, transport } = await startJobs()
  await join('jobs.a', { deadLetterRetention: 60_000 })
  await join('jobs.a')
  await join('jobs.a', { deadLetterRetention: 5000 })
  expect(warnings(transport)).toEqual([expect.stringContaining('for 1m, not for 5s')])
})

test('a push consumer is bound, shared, answered in flow control and handed back', async () => {
  const { broker, store, join, declare } = await startJobs()
  const push = {
    deliver_subject: 'pushed',
    deliver_group: 'all',
    flow_control: true,
    idle_heartbeat: 500 * NANOS,
  }
  await declare('billing', { ack_wait: LONG * NANOS, ...push })
  await store.append(numbered(100).map((text) => message('jobs.a', text.padEnd(100_000))))
  const [first, second] = [await join('jobs.>'), await (await clientOf(broker)).join('jobs.>')]
  const taken = await take(first, 2)
  await ackAll(taken)
  await first.close()
  const rest = await drain(second)
  expect(
    texts([...taken, ...rest])
      .map(Number)
      .sort(),
  ).toEqual(numbered(100).map(Number).sort())
  expect(rest.filter(({ attempt }) => attempt !== 1)).toEqual([])
})

test('consumers on which a worker would lose or repeat messages are refused', async () => {
  const { join, declare, consumers } = await startJobs()
  await declare('all', { ack_policy: 'all' })
  await declare('bare', { headers_only: true })
  await declare('single', { deliver_subject: 'pushed' })
  await expect(join('jobs.>', { name: 'all' })).rejects.toThrow('ack_policy all')
  await expect(join('jobs.>', { name: 'bare' })).rejects.toThrow('no payloads')
  await join('jobs.>', { name: 'single' })
  await until(async () => (await consumers()).some(({ push_bound }) => push_bound))
  await expect(join('jobs.>', { name: 'single' })).rejects.toThrow('no deliver_group')
})

test('a group that a work queue cannot have leaves nothing behind', async () => {
  const { join, declare, streams } = await startJobs({ retention: 'workqueue' })
  await expect(join('jobs.a', { broadcast: true })).rejects.toThrow('is a work queue')
  await expect(join('jobs.a', { from: 'new' })).rejects.toThrow('is a work queue')
  await declare('other', { filter_subject: 'jobs.*' })
  await expect(join('jobs.a')).rejects.toMatchObject({ code: 'refused' })
  expect(await streams()).toEqual(['JOBS'])
})

test('a wildcard that JetStream cannot filter by is refused', async () => {
  const { store } = await startJobs()
  const joining = store.join(new TopicPattern('jobs.a/*', '/'), { name: 'g', ackWait: LONG, maxUnacked: 1 })
  await expect(joining).rejects.toMatchObject({ code: 'unsupported' })
})

test('a member hears that its consumer was deleted', async () => {
  const { api, join } = await startJobs()
  const group = await join('jobs.a')
  await peek(group)
  await api.call('CONSUMER.DELETE.JOBS.billing')
  const error = await until(() =>
    peek(group).then(
      () => false,
      (error) => error,
    ),
  )
  expect(error).toMatchObject({ code: 'not_found', message: 'the consumer JOBS/billing no longer exists' })
})
