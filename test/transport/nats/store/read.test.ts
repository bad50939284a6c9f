import { expect, test } from 'vitest'
import { TopicPattern } from '../../../../src/lib/message/topic.js'
import { message } from '../../../support/connections.js'
import { addStream } from '../../../support/jetstream.js'
import { until } from '../../../support/until.js'
import { AWKWARD, essence, numbered, texts, timeBetween } from '../../store/fixture.js'
import { startJobs } from './support.js'

async function follow(store, topic, range) {
  const reader = await store.read(new TopicPattern(topic), { follow: true, ...range })
  const seen = []
  const done = (async () => {
    for await (const batch of reader) seen.push(...texts(batch))
  })()
  return { seen, done, close: () => reader.close().then(() => done) }
}

test('a pattern may span streams and cut across their subjects, and leaves buckets out', async () => {
  const { broker, put, read, store } = await startJobs()
  await addStream(broker.url, 'MIXED', ['eu.>', 'us.>'])
  await addStream(broker.url, 'KV_locks', ['$KV.locks.>'])
  const topics = ['jobs.new', 'eu.new', '$KV.locks.new', 'jobs.old', 'us.new', 'us.old', 'jobs.new']
  for (const topic of topics) {
    await put(topic, topic)
    await timeBetween()
  }
  expect(texts(await read('*.new'))).toEqual(['jobs.new', 'eu.new', 'us.new', 'jobs.new'])
  expect(texts(await read('>'))).toEqual(topics.toSpliced(2, 1))
  expect(await read('$KV.>')).toHaveLength(1)
  await expect(read('>', { from: { seq: '2' } })).rejects.toThrow('several: JOBS, MIXED')
  await expect(read('jobs.>', { from: { seq: '1-0' } })).rejects.toMatchObject({ code: 'usage' })

  const follower = await follow(store, '*.new', { from: 'new' })
  for (const topic of ['us.old', 'us.new', 'jobs.new']) await put(topic, topic)
  await until(() => follower.seen.length === 2)
  await follower.close()
  expect(follower.seen.sort()).toEqual(['jobs.new', 'us.new'])
})

test('it leaves no consumer, whether it ends, is left or is closed', async () => {
  const { put, read, store, consumers } = await startJobs()
  await put('jobs.a', ...numbered(10_000))
  await read('jobs.a')
  for await (const _ of await store.read(new TopicPattern('jobs.a'))) break
  const follower = await follow(store, 'jobs.a', { from: 'new' })
  await until(async () => (await consumers()).length > 0)
  await follower.close()
  expect(await consumers()).toEqual([])
})

test('it reads no faster than it is taken, and goes on when its consumer is removed', async () => {
  const { api, put, store, consumers } = await startJobs()
  const all = numbered(15_000)
  await put('jobs.a', ...all)
  const seen = []
  for await (const batch of await store.read(new TopicPattern('jobs.a'))) {
    if (seen.length === 0) {
      const [consumer] = await consumers()
      expect(consumer.num_pending).toBeGreaterThan(0)
      await api.call(`CONSUMER.DELETE.JOBS.${consumer.name}`)
    }
    seen.push(...texts(batch))
  }
  expect(seen.join()).toBe(all.join())
})

test('large messages do not make it a slow consumer', async () => {
  const { store, read, transport } = await startJobs({ storage: 'memory' })
  await store.append(Array(80).fill(message('jobs.a', Buffer.alloc(1_000_000))))
  expect(await read('jobs.a')).toHaveLength(80)
  expect(transport.notices).toEqual([])
})

test.each(['workqueue', 'interest'])(
  'it takes nothing from a stream with %s retention',
  async (retention) => {
    const { api, store, put, read, declare, consumers, count } = await startJobs({ retention })
    await declare('billing', {})
    await store.append([AWKWARD])
    const time = await timeBetween()
    const sparse = numbered(300).map((text, index) => message(index % 7 ? 'jobs.b' : 'jobs.c.d', text))
    await store.append(sparse)
    await api.call('STREAM.MSG.DELETE.JOBS', { seq: 3 })
    const kept = sparse.toSpliced(1, 1)

    expect((await read('jobs.a')).map(essence)).toEqual([essence(AWKWARD)])
    expect(texts(await read('jobs.>', { from: { time } }))).toEqual(texts(kept))
    expect(texts(await read('jobs.*.d'))).toEqual(texts(kept.filter(({ topic }) => topic !== 'jobs.b')))
    const follower = await follow(store, 'jobs.>', { from: 'new', until: { seq: '303' } })
    await put('jobs.a', 'x', 'y', 'z')
    await follower.done
    expect(follower.seen).toEqual(['x', 'y'])
    expect(await count()).toBe(303)
    expect(await consumers()).toMatchObject([{ name: 'billing', delivered: { consumer_seq: 0 } }])
  },
)

test('a stream that allows no further consumer is read all the same', async () => {
  const { put, read, declare } = await startJobs({ max_consumers: 1 })
  await declare('billing', {})
  await put('jobs.a', 'a', 'b')
  expect(texts(await read('jobs.a'))).toEqual(['a', 'b'])
})

test('following ends at a time with no message, and fails when the stream is deleted', async () => {
  const { api, store, consumers } = await startJobs()
  const time = Date.now() + 100
  await (await follow(store, 'jobs.a', { until: { time } })).done
  expect(Date.now()).toBeGreaterThan(time)
  const failed = expect((await follow(store, 'jobs.a')).done).rejects.toMatchObject({ code: 'not_found' })
  await until(async () => (await consumers()).length > 0)
  await api.call('STREAM.DELETE.JOBS')
  await failed
})
