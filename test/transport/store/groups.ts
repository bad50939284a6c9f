import { expect, test } from 'vitest'
import { until } from '../../support/until.js'
import {
  AWKWARD,
  ackAll,
  clientOf,
  drain,
  essence,
  LONG,
  numbered,
  peek,
  SHORT,
  startStore,
  take,
  texts,
  timeBetween,
} from './fixture.js'

export function groupContract(harness) {
  test('a new group starts at the oldest message, and gets it as it was published', async () => {
    const { store, put, join } = await startStore(harness)
    const [{ seq }] = await store.append([AWKWARD])
    await put('jobs.b', 'not for this group')
    const deliveries = await drain(await join('jobs.a'))
    expect(deliveries).toMatchObject([{ attempt: 1, message: { seq, time: expect.any(Number) } }])
    expect(essence(deliveries[0].message)).toEqual(essence(AWKWARD))
  })

  test('a new group starts where it is told to', async () => {
    const { put, join } = await startStore(harness)
    await put('jobs.a', 'a')
    const time = await timeBetween()
    const [, { seq }] = await put('jobs.a', 'b', 'c')
    const byTime = await join('jobs.a', { name: 'by-time', from: { time } })
    const bySeq = await join('jobs.a', { name: 'by-seq', from: { seq } })
    const fresh = await join('jobs.a', { name: 'fresh', from: 'new' })
    await put('jobs.a', 'd')
    expect(texts(await drain(byTime))).toEqual(['b', 'c', 'd'])
    expect(texts(await drain(bySeq))).toEqual(['c', 'd'])
    expect(texts(await drain(fresh))).toEqual(['d'])
  })

  test('a group that exists goes on where it was', async () => {
    const { put, join } = await startStore(harness)
    await put('jobs.a', 'a', 'b', 'c')
    const first = await join('jobs.a')
    await ackAll(await take(first))
    await first.close()
    const deliveries = await drain(await join('jobs.a', { from: 'new' }))
    expect(texts(deliveries).sort()).toEqual(['b', 'c'])
    expect(deliveries.map(({ attempt }) => attempt)).toEqual([1, 1])
  })

  test('members share the messages, and each group gets all', async () => {
    const { broker, put, join } = await startStore(harness)
    const [one, two] = [await join('jobs.a'), await (await clientOf(broker)).join('jobs.a')]
    await put('jobs.a', ...numbered(50))
    const shares = [...(await take(one, 20)), ...(await take(two, 30))]
    expect(texts(shares).sort()).toEqual(numbered(50).sort())
    for (const name of ['audit', 'billing@acme']) {
      expect(texts(await drain(await join('jobs.a', { name })))).toEqual(numbered(50))
    }
  })

  test('each broadcasting member gets every message, and takes none from the group', async () => {
    const { put, join } = await startStore(harness)
    const members = [await join('jobs.a', { broadcast: true }), await join('jobs.a', { broadcast: true })]
    await put('jobs.a', 'a', 'b')
    for (const member of [...members, await join('jobs.a')]) {
      expect(texts(await drain(member))).toEqual(['a', 'b'])
    }
  })

  test('a wildcard takes in topics that appear later, and keys tell their messages apart', async () => {
    const { put, join } = await startStore(harness)
    await put('jobs.a', 'a')
    const group = await join('jobs.*')
    await Promise.all([put('jobs.b', 'b'), put('jobs.c', 'c'), put('jobs.c.d', 'too deep')])
    const deliveries = await drain(group)
    expect(deliveries.map(({ message }) => message.topic).sort()).toEqual(['jobs.a', 'jobs.b', 'jobs.c'])
    expect(new Set(deliveries.map(({ key }) => key)).size).toBe(3)
  })

  test('a fetch brings no more than it asks for, across topics too', async () => {
    const { put, join } = await startStore(harness)
    for (const topic of ['jobs.a', 'jobs.b', 'jobs.c']) await put(topic, '1', '2', '3')
    const group = await join('jobs.*')
    expect(await take(group, 2)).toHaveLength(2)
    expect(await take(group, 7)).toHaveLength(7)
  })

  test('a fetch with nothing to bring ends by itself or when aborted, and loses nothing', async () => {
    const { put, join } = await startStore(harness)
    const group = await join('jobs.a')
    expect(await group.fetch(1, new AbortController().signal)).toEqual([])
    expect(await group.fetch(1, AbortSignal.abort())).toEqual([])
    expect(await peek(group)).toEqual([])
    await put('jobs.a', 'a')
    await group.close()
    expect(await take(await join('jobs.a'))).toMatchObject([{ attempt: 1 }])
  })

  test('no more than the limit are unacknowledged at once', async () => {
    const { put, join } = await startStore(harness)
    await put('jobs.a', 'a', 'b', 'c')
    const group = await join('jobs.a', { maxUnacked: 2 })
    const [first] = await take(group, 2)
    expect(await peek(group)).toEqual([])
    await first.ack()
    expect(texts(await take(group))).toEqual(['c'])
  })

  test('it is drained only once no member has anything left', async () => {
    const { broker, put, join } = await startStore(harness)
    const [group, other] = [await join('jobs.a'), await (await clientOf(broker)).join('jobs.a')]
    expect(group.ackWait).toBe(LONG)
    expect(await group.isDrained()).toBe(true)
    await put('jobs.a', 'a')
    expect(await other.isDrained()).toBe(false)
    const [delivery] = await take(group)
    expect(await other.isDrained()).toBe(false)
    await delivery.ack()
    await until(() => other.isDrained())
  })

  test('handled ids are shared by one group alone', async () => {
    const { broker, join } = await startStore(harness)
    const options = { name: 'billing@acme', dedupeWindow: LONG }
    const { handled } = await join('jobs.a', options)
    const member = await (await clientOf(broker)).join('jobs.a', options)
    const stranger = await join('jobs.a', { ...options, name: 'audit' })
    const id = 'any text: é.*>/'
    await handled.add(id)
    await handled.add(id)
    expect(await member.handled.has(id)).toBe(true)
    expect(await member.handled.has('any text: é.*>?')).toBe(false)
    expect(await stranger.handled.has(id)).toBe(false)
    expect((await join('jobs.a', { name: 'plain' })).handled).toBeUndefined()
  })

  test('a handled id is forgotten after the window', async () => {
    const { join } = await startStore(harness)
    const { handled } = await join('jobs.a', { dedupeWindow: SHORT })
    const added = Date.now()
    await handled.add('x')
    await until(async () => !(await handled.has('x')))
    expect(Date.now() - added).toBeGreaterThanOrEqual(SHORT - 1)
  })
}
