import { expect, test } from 'vitest'
import { message } from '../../support/connections.js'
import { until } from '../../support/until.js'
import { AWKWARD, clientOf, essence, numbered, startStore, texts } from './fixture.js'

const withId = (id, text) => message('jobs.a', text, { headers: { 'Nats-Msg-Id': [id] } })

export function appendContract(harness) {
  test('each message gets a receipt that names its stream and place', async () => {
    const { put, read, store } = await startStore(harness)
    const before = Date.now()
    const receipts = await put('jobs.a', 'one', 'two')
    const stored = await read('jobs.a')
    expect(receipts).toEqual(stored.map(({ seq }) => ({ stream: expect.any(String), seq, duplicate: false })))
    expect(new Set(receipts.map(({ seq }) => seq)).size).toBe(2)
    expect(stored[0].time).toBeGreaterThanOrEqual(before - 1)
    expect(stored[0].time).toBeLessThanOrEqual(Date.now() + 1)
    expect(await store.append([])).toEqual([])
  })

  test('bytes, headers, the reply address and an empty body are kept', async () => {
    const { store, read } = await startStore(harness)
    const sent = [AWKWARD, message('jobs.a')]
    await store.append(sent)
    expect((await read('jobs.a')).map(essence)).toEqual(sent.map(essence))
  })

  test('calls that overlap keep their order', async () => {
    const { put, read } = await startStore(harness)
    const all = numbered(3000)
    await Promise.all([0, 1000, 2000].map((start) => put('jobs.a', ...all.slice(start, start + 1000))))
    expect(texts(await read('jobs.a'))).toEqual(all)
  })

  test('an id is stored once, within a call and across clients', async () => {
    const { broker, store, read } = await startStore(harness)
    const other = await clientOf(broker)
    const [first, again] = await store.append([withId('x', 'first'), withId('x', 'again')])
    const [late, fresh] = await other.store.append([withId('x', 'late'), withId('y', 'fresh')])
    expect([again, late]).toEqual([0, 1].map(() => ({ ...first, duplicate: true })))
    expect([first.duplicate, fresh.duplicate]).toEqual([false, false])
    expect(texts(await read('jobs.a'))).toEqual(['first', 'fresh'])
  })

  if (harness.trims) {
    test('a maximum length drops the oldest', async () => {
      const { store, read } = await startStore(harness)
      const messages = numbered(1000).map((text) => message('jobs.a', text))
      await store.append(messages, { maxLength: 10 })
      const kept = texts(await read('jobs.a'))
      expect(kept.slice(-10)).toEqual(numbered(1000).slice(-10))
      expect(kept).not.toContain('0')
    })

    test('an id is forgotten after the duplicate window', async () => {
      const { store, read } = await startStore(harness)
      const append = async () => (await store.append([withId('x', 'x')], { duplicateWindow: 100 }))[0]
      await append()
      await until(async () => !(await append()).duplicate)
      expect(await read('jobs.a')).toHaveLength(2)
    })
  } else {
    test.each(['maxLength', 'duplicateWindow'])('%s is refused, and nothing is stored', async (option) => {
      const { store, read } = await startStore(harness)
      await expect(store.append([message('jobs.a')], { [option]: 1000 })).rejects.toMatchObject({
        code: 'unsupported',
      })
      expect(await read('jobs.a')).toEqual([])
    })
  }

  if (harness.capture) {
    test('a topic that no stream captures fails alone', async () => {
      const { store, read } = await startStore(harness)
      const outcomes = await store.append([message('jobs.a'), message('stray'), message('jobs.a')])
      expect(outcomes).toMatchObject([{ duplicate: false }, { code: 'not_found' }, { duplicate: false }])
      expect(await read('jobs.a')).toHaveLength(2)
    })
  }
}
