import { expect, test } from 'vitest'
import { TopicPattern } from '../../../src/lib/message/topic.js'
import { textOf } from '../../support/connections.js'
import { until } from '../../support/until.js'
import { drain, gather, startStore, texts, timeBetween } from './fixture.js'

export function readContract(harness) {
  test('it ends when nothing is stored, and when nothing matches', async () => {
    const { put, read } = await startStore(harness)
    expect(await read('jobs.>')).toEqual([])
    await put('jobs.a', 'a')
    expect(await read('jobs.b')).toEqual([])
    expect(await read('jobs.a', { from: 'new' })).toEqual([])
    expect(await read('jobs.a', { from: { time: Date.now() + 60_000 } })).toEqual([])
  })

  test('wildcards match whole tokens, oldest first', async () => {
    const { put, read } = await startStore(harness)
    for (const topic of ['jobs.b', 'jobs.a.x', 'jobs.a', 'jobs.ab.x', 'jobs.b']) {
      await put(topic, topic)
      await timeBetween()
    }
    expect(texts(await read('jobs.*'))).toEqual(['jobs.b', 'jobs.a', 'jobs.b'])
    expect(texts(await read('jobs.*.x'))).toEqual(['jobs.a.x', 'jobs.ab.x'])
    expect((await read('jobs.a.>')).map(({ topic }) => topic)).toEqual(['jobs.a.x'])
  })

  test('a range of sequences includes both ends', async () => {
    const { put, read } = await startStore(harness)
    const [, b, c] = (await put('jobs.a', 'a', 'b', 'c', 'd')).map(({ seq }) => ({ seq }))
    expect(texts(await read('jobs.a', { from: b }))).toEqual(['b', 'c', 'd'])
    expect(texts(await read('jobs.a', { until: b }))).toEqual(['a', 'b'])
    expect(texts(await read('jobs.a', { from: b, until: c }))).toEqual(['b', 'c'])
    expect(texts(await read('jobs.a', { from: c, until: b }))).toEqual([])
    expect(texts(await read('jobs.a', { until: c, follow: true }))).toEqual(['a', 'b', 'c'])
  })

  test('a range of times includes both ends', async () => {
    const { put, read } = await startStore(harness)
    for (const text of ['a', 'b', 'c']) {
      await put('jobs.a', text)
      await timeBetween()
    }
    const [, { time }] = await read('jobs.a')
    expect(texts(await read('jobs.a', { from: { time } }))).toEqual(['b', 'c'])
    expect(texts(await read('jobs.a', { until: { time } }))).toEqual(['a', 'b'])
  })

  test('it stops at what was the newest when it began', async () => {
    const { put, store } = await startStore(harness)
    await put('jobs.a', 'before')
    const reader = await store.read(new TopicPattern('jobs.a'))
    await put('jobs.a', 'after')
    expect(texts(await gather(reader))).toEqual(['before'])
  })

  test.each([
    [undefined, ['old', 'new', 'other']],
    ['new', ['new', 'other']],
  ])('following from %s brings new messages and topics until it is closed', async (from, expected) => {
    const { put, store } = await startStore(harness)
    await put('jobs.a', 'old')
    const reader = await store.read(new TopicPattern('jobs.*'), { from, follow: true })
    const seen = []
    const reading = (async () => {
      for await (const batch of reader) seen.push(...batch.map(textOf))
    })()
    await put('jobs.a', 'new')
    await until(() => seen.includes('new'))
    await put('jobs.b', 'other')
    await until(() => seen.includes('other'))
    await reader.close()
    await reading
    expect(seen).toEqual(expected)
  })

  test('it takes nothing from a group or a later reader', async () => {
    const { put, read, join } = await startStore(harness)
    const group = await join('jobs.a')
    await put('jobs.a', 'a')
    await read('jobs.a')
    expect(await drain(group)).toMatchObject([{ attempt: 1 }])
    expect(texts(await read('jobs.a'))).toEqual(['a'])
  })

  if (harness.capture) {
    test('a pattern that no stream could hold is not found', async () => {
      const { read } = await startStore(harness)
      await expect(read('stray.>')).rejects.toMatchObject({ code: 'not_found' })
    })
  }
}
