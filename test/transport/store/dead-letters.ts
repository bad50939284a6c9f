import { expect, test } from 'vitest'
import { until } from '../../support/until.js'
import { AWKWARD, drain, essence, SHORT, startStore, take, texts } from './fixture.js'

const FAILURE = { attempts: 3, error: 'exit 1: no such customer "é"' }

async function giveUp(group, count = 1) {
  for (const delivery of await take(group, count)) await delivery.deadLetter(FAILURE)
}

export function deadLetterContract(harness) {
  test('a dead letter keeps the message and the facts, and settles the delivery', async () => {
    const { store, join, letters } = await startStore(harness)
    expect((await letters('jobs.>')).all).toEqual([])
    const [{ seq }] = await store.append([AWKWARD])
    const group = await join('jobs.a')
    const before = Date.now()
    await giveUp(group)
    const { all } = await letters('jobs.a')
    expect(all).toMatchObject([{ ...FAILURE, group: 'billing', seq: expect.any(String), message: { seq } }])
    expect(all[0].time).toBeGreaterThanOrEqual(before - 1)
    expect(essence(all[0].message)).toEqual(essence(AWKWARD))
    expect(await drain(group)).toEqual([])
  })

  test('they are listed oldest first, by group and topic, and are no part of the topic', async () => {
    const { store, put, join, letters, read } = await startStore(harness)
    const group = await join('jobs.*')
    await store.append([AWKWARD])
    await giveUp(group)
    for (const topic of ['jobs.b', 'jobs.a']) {
      await put(topic, topic)
      await giveUp(group)
    }
    await giveUp(await join('jobs.a', { name: 'billing@acme' }), 2)
    const { all } = await letters('jobs.>')
    expect(all.map(({ message }) => message.topic)).toEqual(['jobs.a', 'jobs.b', 'jobs.a'])
    expect(new Set(all.map(({ seq }) => seq)).size).toBe(3)
    expect(texts((await letters('jobs.b')).all)).toEqual(['jobs.b'])
    expect((await letters('jobs.>', 'billing@acme')).all).toHaveLength(2)
    expect((await letters('jobs.>', 'audit')).all).toEqual([])
    expect(await read('jobs.>')).toHaveLength(3)
  })

  test('a redriven message starts again, in its own group alone, as often as it fails', async () => {
    const { store, join, letters } = await startStore(harness)
    const [{ seq }] = await store.append([AWKWARD])
    const [group, audit] = [await join('jobs.*'), await join('jobs.*', { name: 'audit' })]
    await drain(audit)
    await (await take(group))[0].retry(0)
    await giveUp(group)
    for (const settle of ['deadLetter', 'ack']) {
      const { shelf, all } = await letters('jobs.a')
      await shelf.redrive(all)
      expect((await letters('jobs.a')).all).toEqual([])
      expect(await group.isDrained()).toBe(false)
      const [delivery] = await take(group)
      expect(delivery).toMatchObject({ attempt: 1, message: { seq } })
      expect(essence(delivery.message)).toEqual(essence(AWKWARD))
      await delivery[settle](FAILURE)
    }
    expect(await drain(group)).toEqual([])
    expect(await drain(audit)).toEqual([])
    expect(await drain(await join('jobs.*', { name: 'latecomer' }))).toHaveLength(1)
  })

  test('a redriven message waits for a member, and can be retried', async () => {
    const { put, join, letters } = await startStore(harness)
    await put('jobs.a', 'a', 'b')
    const first = await join('jobs.a')
    await giveUp(first, 2)
    await first.close()
    const { shelf, all } = await letters('jobs.a')
    await shelf.redrive([all[1]])
    const second = await join('jobs.a')
    await (await take(second))[0].retry(0)
    const deliveries = await drain(second)
    expect(deliveries).toMatchObject([{ attempt: 2 }])
    expect(texts(deliveries)).toEqual(['b'])
    expect(texts((await letters('jobs.a')).all)).toEqual(['a'])
  })

  test('removing takes only those named, and delivers nothing', async () => {
    const { put, join, letters } = await startStore(harness)
    await put('jobs.a', 'a', 'b', 'c')
    const group = await join('jobs.a')
    await giveUp(group, 3)
    const { shelf, all } = await letters('jobs.a')
    await shelf.remove([])
    await shelf.remove([all[0], all[2]])
    expect((await letters('jobs.a')).all.map(({ seq }) => seq)).toEqual([all[1].seq])
    expect(await drain(group)).toEqual([])
  })

  test("a broadcasting member's dead letters outlast it, under the group's name", async () => {
    const { put, join, letters } = await startStore(harness)
    await put('jobs.a', 'a')
    const member = await join('jobs.a', { broadcast: true })
    await giveUp(member)
    await member.close()
    expect((await letters('jobs.a')).all).toMatchObject([{ group: 'billing' }])
  })

  test("they go after the retention time, and another group's stay", async () => {
    const { put, join, letters } = await startStore(harness)
    await put('jobs.a', 'a')
    await giveUp(await join('jobs.a', { name: 'audit' }))
    const group = await join('jobs.a', { deadLetterRetention: SHORT })
    const before = Date.now()
    await giveUp(group)
    await until(async () => (await letters('jobs.a')).all.length === 0)
    expect(Date.now() - before).toBeGreaterThanOrEqual(SHORT - 1)
    expect((await letters('jobs.a', 'audit')).all).toHaveLength(1)
  })
}
