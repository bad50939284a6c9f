import { expect, test } from 'vitest'
import { TopicPattern } from '../../../src/lib/message/topic.js'
import { message, textOf } from '../../support/connections.js'
import { until } from '../../support/until.js'
import { peek, SHORT, startStore, take, texts } from './fixture.js'

const told = (transport, type) => until(() => transport.notices.some((notice) => notice.type === type), type)

/** For the moments after a reconnect, when a broker may not serve its store yet. */
function whileDown(error) {
  if (!['disconnected', 'timeout'].includes(error.code)) throw error
  return []
}

export function restartContract(harness) {
  test('a member goes on with new, delayed and unacknowledged messages, and dead letters stay', async () => {
    const { broker, transport, store, put, join, letters } = await startStore(harness)
    const group = await join('jobs.a', { ackWait: SHORT })
    await put('jobs.a', 'dead', 'unacknowledged')
    await (await take(group, 2))[0].deadLetter({ attempts: 1, error: 'poison' })
    await store.append([message('jobs.a', 'delayed')], { notBefore: Date.now() + 500 })
    await put('jobs.a', 'new')
    await broker.restart()
    await told(transport, 'reconnected')
    const seen = new Set()
    await until(async () => {
      for (const delivery of await peek(group).catch(whileDown)) {
        seen.add(textOf(delivery.message))
        await delivery.ack()
      }
      return ['unacknowledged', 'delayed', 'new'].every((text) => seen.has(text))
    })
    expect(texts((await letters('jobs.a')).all)).toEqual(['dead'])
  })

  test('a follower misses and repeats nothing', async () => {
    const { broker, transport, store, put } = await startStore(harness)
    await put('jobs.a', 'before')
    const reader = await store.read(new TopicPattern('jobs.a'), { follow: true })
    const seen = []
    for await (const batch of reader) {
      seen.push(...texts(batch))
      if (seen.length > 1) break
      await broker.restart()
      await told(transport, 'reconnected')
      await put('jobs.a', 'after')
    }
    expect(seen).toEqual(['before', 'after'])
  })

  test('while the broker is away, fetching and giving up fail as disconnected', async () => {
    const { broker, transport, put, join } = await startStore(harness)
    await put('jobs.a', 'a')
    const group = await join('jobs.a')
    const [delivery] = await take(group)
    await broker.kill()
    await told(transport, 'disconnected')
    const disconnected = { code: 'disconnected' }
    await expect(group.fetch(1, new AbortController().signal)).rejects.toMatchObject(disconnected)
    await expect(delivery.deadLetter({ attempts: 1, error: 'poison' })).rejects.toMatchObject(disconnected)
  })
}
