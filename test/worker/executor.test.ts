import { once } from 'node:events'
import { afterEach, expect, test, vi } from 'vitest'
import { startWorker } from '../../src/lib/worker/worker.js'
import { message } from '../support/connections.js'
import { until } from '../support/until.js'
import { numbered } from '../transport/store/fixture.js'
import { deadLetters, drained, gate, inMemory, put, working } from './support.js'

afterEach(() => vi.useRealTimers())

test.each([undefined, 1, 7, 500])('with a batch of %s, one at a time keeps the order', async (batch) => {
  const connection = await inMemory()
  await put(connection, 'jobs.a', numbered(1200))
  const worker = await drained(connection, undefined, { batch })
  expect(worker.seen).toEqual(numbered(1200))
  expect(await worker.done).toBe('drained')
})

test.each([undefined, 1, 50])(
  'with a batch of %s, the concurrency is reached and never passed',
  async (batch) => {
    const connection = await inMemory()
    await put(connection, 'jobs.a', numbered(40))
    const full = gate()
    let [running, most] = [0, 0]
    const handler = async () => {
      most = Math.max(most, ++running)
      if (running === 4) setImmediate(full.open)
      await full.opened
      running--
    }
    expect((await drained(connection, handler, { concurrency: 4, batch })).counts.handled).toBe(40)
    expect(most).toBe(4)
  },
)

test('with no batch, a busy worker leaves the rest to others', async () => {
  const connection = await inMemory()
  await put(connection, 'jobs.a', numbered(5))
  const busy = await working(connection, () => gate().opened)
  await until(() => busy.seen.length === 1)
  const other = await working(connection)
  await until(() => other.seen.length === 4)
  expect(busy.seen).toEqual(['0'])
})

test('running and waiting messages stay alive for many acknowledgement waits', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] })
  const connection = await inMemory()
  await put(connection, 'jobs.a', numbered(3))
  const [started, finish] = [gate(), gate()]
  const handler = () => {
    started.open()
    return finish.opened
  }
  const slow = await working(connection, handler, { batch: 2 })
  await started.opened
  await vi.advanceTimersByTimeAsync(10)
  const rival = await working(connection)
  await vi.advanceTimersByTimeAsync(200_000)
  vi.useRealTimers()
  finish.open()
  await until(() => slow.counts.handled + rival.counts.handled === 3)
  expect(slow.outcomes.slice(0, 2)).toMatchObject([{ attempt: 1 }, { attempt: 1 }])
  expect([...slow.seen, ...rival.seen].sort()).toEqual(numbered(3))
})

test('stopping finishes what is running, and hands back the rest untried', async () => {
  const connection = await inMemory()
  await put(connection, 'jobs.a', numbered(6))
  const finish = gate()
  const worker = await working(connection, () => finish.opened, { concurrency: 2, batch: 6 })
  await until(() => worker.seen.length === 2)
  worker.stop()
  const next = await working(connection)
  await until(() => next.counts.handled === 4)
  finish.open()
  expect(await worker.done).toBe('stopped')
  expect(worker.counts).toMatchObject({ handled: 2, released: 4 })
  expect(next.outcomes.map(({ attempt }) => attempt)).toEqual([1, 1, 1, 1])
})

test("draining waits for delayed messages and for another member's", async () => {
  const connection = await inMemory()
  await put(connection, 'jobs.a', ['held'])
  const finish = gate()
  const other = await working(connection, () => finish.opened.then(() => Promise.reject(new Error('no'))))
  await until(() => other.seen.length === 1)
  await (await connection.store()).append([message('jobs.a', 'delayed')], { notBefore: Date.now() + 200 })
  const worker = await working(connection, undefined, { drain: true })
  await until(() => worker.seen.length === 1)
  other.stop()
  finish.open()
  await worker.done
  expect(worker.seen).toEqual(['delayed', 'held'])
})

test('a handler that runs out of time is told, and fails even if it then returns', async () => {
  const connection = await inMemory()
  await put(connection, 'jobs.a', ['slow'])
  const handler = async ({ signal }) => void (await once(signal, 'abort'))
  const worker = await drained(connection, handler, { handlerTimeout: 20, attempts: 2 })
  expect(worker.outcomes).toMatchObject([{ status: 'retried', error: { code: 'timeout' } }, { attempt: 2 }])
  expect(await deadLetters(connection)).toMatchObject([{ error: 'the handler timed out after 20ms' }])
})

test('a handler that ignores its signal is abandoned', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  const connection = await inMemory()
  await put(connection, 'jobs.a', ['stuck'])
  const started = gate()
  const handler = () => {
    started.open()
    return gate().opened
  }
  const worker = await working(connection, handler, { handlerTimeout: 1000, attempts: 1 })
  await started.opened
  await vi.advanceTimersByTimeAsync(10_000)
  expect(worker.counts.dead_lettered).toBe(1)
})

test('closing the connection stops the worker', async () => {
  const connection = await inMemory()
  const worker = await working(connection)
  await connection.close()
  expect(await worker.done).toBe('stopped')
})

test('an observer that throws ends the worker', async () => {
  const connection = await inMemory()
  await put(connection, 'jobs.a', ['a'])
  const observe = () => {
    throw new Error('broken observer')
  }
  const worker = await startWorker(connection, () => {}, { topic: 'jobs.a', group: 'billing' }, observe)
  await expect(worker.done).rejects.toThrow('broken observer')
})
