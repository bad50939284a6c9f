import { expect, test } from 'vitest'
import { message } from '../../support/connections.js'
import { until } from '../../support/until.js'
import { AWKWARD, clientOf, drain, essence, peek, SHORT, startStore, take, texts } from './fixture.js'

/** Clocks are read in whole milliseconds. */
const ROUNDING = 2

export function redeliveryContract(harness) {
  test('a retry comes after its delay as the same message, and uses up an attempt', async () => {
    const { store, join } = await startStore(harness)
    await store.append([AWKWARD])
    const group = await join('jobs.a')
    const [first] = await take(group)
    const asked = Date.now()
    await first.retry(300)
    expect(await group.isDrained()).toBe(false)
    const [second] = await take(group)
    expect(Date.now() - asked).toBeGreaterThanOrEqual(300 - ROUNDING)
    await second.retry(0)
    const [third] = await drain(group)
    expect([first, second, third].map(({ attempt }) => attempt)).toEqual([1, 2, 3])
    expect(third).toMatchObject({ key: first.key, message: { seq: first.message.seq } })
    expect(essence(third.message)).toEqual(essence(AWKWARD))
  })

  test('a retry outlives its member and the acknowledgement wait, and reaches no other group', async () => {
    const { broker, put, join, read } = await startStore(harness)
    await put('jobs.a', 'a')
    const doomed = await clientOf(broker)
    const member = await doomed.join('jobs.a', { ackWait: SHORT })
    const [first] = await take(member)
    const asked = Date.now()
    await first.retry(2 * SHORT)
    await member.isDrained()
    await doomed.transport.close()
    expect(await drain(await join('jobs.a', { ackWait: SHORT }))).toMatchObject([{ attempt: 2 }])
    expect(Date.now() - asked).toBeGreaterThanOrEqual(2 * SHORT - ROUNDING)
    expect(await drain(await join('jobs.a', { name: 'audit' }))).toHaveLength(1)
    expect(await read('jobs.>')).toHaveLength(1)
  })

  test('a message that waits for its retry holds up no other', async () => {
    const { put, join } = await startStore(harness)
    await put('jobs.a', 'a', 'b')
    const group = await join('jobs.a')
    await (await take(group))[0].retry(60_000)
    expect(texts(await take(group))).toEqual(['b'])
  })

  test('a released message goes to another member, and keeps its attempt', async () => {
    const { broker, put, join } = await startStore(harness)
    await put('jobs.a', 'a')
    const group = await join('jobs.a')
    await (await take(group))[0].retry(0)
    await (await take(group))[0].release()
    await group.close()
    expect(await drain(await (await clientOf(broker)).join('jobs.a'))).toMatchObject([{ attempt: 2 }])
  })

  test.each([false, true])('a release can have a delay, with broadcast %s', async (broadcast) => {
    const { put, join } = await startStore(harness)
    const group = await join('jobs.a', { broadcast })
    await put('jobs.a', 'a')
    const [first] = await take(group)
    const asked = Date.now()
    await first.release(200)
    expect(await take(group)).toMatchObject([{ attempt: 1 }])
    expect(Date.now() - asked).toBeGreaterThanOrEqual(200 - ROUNDING)
  })

  test("a dead member's messages are reclaimed, each death using up an attempt", async () => {
    const { broker, put, join } = await startStore(harness)
    await put('jobs.a', 'a')
    for (const attempt of [1, 2]) {
      const doomed = await clientOf(broker)
      expect(await take(await doomed.join('jobs.a', { ackWait: SHORT }))).toMatchObject([{ attempt }])
      await doomed.transport.close()
    }
    expect(await drain(await join('jobs.a', { ackWait: SHORT }))).toMatchObject([{ attempt: 3 }])
  })

  test('signs of life keep a message from other members', async () => {
    const { broker, put, join } = await startStore(harness)
    const ackWait = 1500
    await put('jobs.a', 'a')
    const other = await (await clientOf(broker)).join('jobs.a', { ackWait })
    const group = await join('jobs.a', { ackWait })
    let lastSign = Date.now()
    const [delivery] = await take(group)
    const end = Date.now() + ackWait + 300
    // Only a stall of this process for a whole wait may lose the message.
    let stalled = false
    const stolen = []
    await until(async () => {
      const sign = Date.now()
      await delivery.keepAlive()
      stolen.push(...(await peek(other)))
      stalled ||= Date.now() - lastSign >= ackWait
      lastSign = sign
      return Date.now() > end
    })
    expect(stalled ? [] : stolen).toEqual([])
  })

  test('an acknowledged message never comes again', async () => {
    const { put, join } = await startStore(harness)
    await put('jobs.a', 'done', 'forgotten')
    const group = await join('jobs.a', { ackWait: SHORT })
    await (await take(group, 2))[0].ack()
    expect(texts(await drain(group))).toEqual(['forgotten'])
  })

  test('a delayed message waits in every group, holds up no other, and uses up no attempt', async () => {
    const { store, put, join } = await startStore(harness)
    const groups = [await join('jobs.a'), await join('jobs.a', { name: 'audit' })]
    const notBefore = Date.now() + 500
    await store.append([message('jobs.a', 'far')], { notBefore: notBefore + 600_000 })
    await store.append([AWKWARD], { notBefore })
    await put('jobs.a', 'now')
    for (const group of groups) {
      const deliveries = await take(group, 2)
      expect(Date.now()).toBeGreaterThanOrEqual(notBefore)
      expect(deliveries.map(({ attempt }) => attempt)).toEqual([1, 1])
      const messages = deliveries.map((delivery) => essence(delivery.message))
      expect(messages).toContainEqual(essence(AWKWARD))
      expect(messages).toContainEqual(essence(message('jobs.a', 'now')))
    }
  })

  test('a delayed message keeps a group from being drained, and counts its retries from 1', async () => {
    const { store, join } = await startStore(harness)
    await store.append([message('jobs.a')], { notBefore: Date.now() + 300 })
    const group = await join('jobs.a')
    expect(await group.isDrained()).toBe(false)
    await (await take(group))[0].retry(0)
    expect(await drain(group)).toMatchObject([{ attempt: 2 }])
  })
}
