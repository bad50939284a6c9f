import { setImmediate, setTimeout } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import * as z from 'zod'
import { currentContext, defineEvent, defineHandler, PoisonError, RetryError } from '../../src/lib/index.js'
import { busTo, first } from '../sdk/support.js'
import { tempFile } from '../support/files.js'
import { until } from '../support/until.js'
import { gate } from '../worker/support.js'
import { deadErrors, drain, store } from './support.js'

const created = defineEvent({
  name: 'orders.created',
  schema: z.object({ id: z.int(), quantity: z.int().default(1) }),
})

describe('a handler', () => {
  test('gets the facts of its message, in a context that passes into what it publishes', async () => {
    const bus = await busTo(undefined, { tenant: 'acme' })
    const invoices = await bus.listen('invoices')
    const seen = []
    await store(bus, created, [{ id: 1 }], { id: 'a', headers: { Origin: 'web' } })
    await store(bus, created, [{ id: 2 }], { id: 'b' })
    const invoice = defineHandler(created, { name: 'invoice', concurrency: 2 }, async (job) => {
      await setTimeout(5)
      seen.push({ ...job, context: currentContext().correlationId, aborted: job.signal.aborted })
      await job.bus.publish('invoices', job.data.id)
    })
    await drain(bus, [invoice])
    expect(seen).toMatchObject([
      { data: { id: 1, quantity: 1 }, id: 'a', attempt: 1, tenant: 'acme', headers: { Origin: ['web'] } },
      { handler: 'invoice', correlationId: 'b', context: 'b', aborted: false },
    ])
    const passedOn = (await first(invoices, 2)).map(({ headers }) => Object.values(headers).flat())
    expect(passedOn).toEqual([['a'], ['b']])
  })

  test.each([
    ['returns', () => {}, ['handled']],
    ['throws', () => Promise.reject(new Error('no')), ['retried', 'dead_lettered']],
    ['throws RetryError', () => Promise.reject(new RetryError()), ['retried', 'dead_lettered']],
    ['throws PoisonError', () => Promise.reject(new PoisonError('no')), ['dead_lettered']],
    ['acks and then throws', ({ ack }) => ack() ?? Promise.reject(new Error('no')), ['handled']],
    ['naks once', ({ nak, attempt }) => attempt === 1 && nak(), ['retried', 'handled']],
    ['terms and then acks', ({ term, ack }) => term() ?? ack(), ['dead_lettered']],
  ])('that %s', async (_, run, statuses) => {
    const bus = await busTo()
    await store(bus, 'jobs', [1])
    const { outcomes } = await drain(bus, [defineHandler('jobs', { attempts: 2 }, run)], { attempts: 9 })
    expect(outcomes.map(({ status }) => status)).toEqual(statuses)
    for (const { status, callback } of outcomes)
      expect(callback).toBe(status === 'handled' ? 'success' : 'failure')
  })

  test('sets the delay of a retry, and one that is no number leaves the backoff', async () => {
    const bus = await busTo()
    await store(bus, 'jobs', [1])
    const flaky = defineHandler('jobs', { backoff: 3, backoffFactor: 1 }, ({ attempt }) => {
      if (attempt < 3) throw new RetryError('busy', { delay: attempt === 1 ? 7 : Number.NaN })
    })
    expect((await drain(bus, [flaky])).outcomes.map(({ delay }) => delay)).toEqual([7, 3, undefined])
  })

  test('answers live calls and stored requests, and a bad answer is not tried again', async () => {
    const bus = await busTo()
    const half = defineEvent({ name: 'half', schema: z.int(), reply: z.int() })
    const handlers = [defineHandler(half, ({ data }) => data / 2), defineHandler('echo', (job) => job.data)]
    const worker = await bus.work({ group: 'math', handlers })
    expect((await bus.request(half, 8, { timeout: 40_000 })).data).toBe(4)
    expect((await bus.request('echo', 'hi', { persistent: true, timeout: 40_000 })).data).toBe('hi')
    await expect(bus.request(half, 3, { timeout: 40_000 })).rejects.toMatchObject({ code: 'remote_error' })
    await worker.stop()
    expect(worker.counts).toMatchObject({ handled: 2, retried: 0, discarded: 1 })
  })

  test('recurs once for each tick, however many workers run it', async () => {
    const bus = await busTo()
    const times = []
    const handlers = [defineHandler('ticks', { every: 30 }, ({ data }) => times.push(data.time))]
    await Promise.all([1, 2].map(() => bus.work({ group: 'reports', handlers })))
    await until(() => times.length >= 4)
    expect(new Set(times).size).toBe(times.length)
    expect(Date.parse(times[0]) % 30).toBe(0)
  })
})

describe('what no handler takes', () => {
  async function strays() {
    const bus = await busTo()
    await store(bus, 'orders.created', [{ id: 'x' }])
    await store(bus, 'orders.lost', [2])
    return bus
  }
  const handlers = [defineHandler(created, () => {})]

  test('goes to the fallback, which is told why', async () => {
    const told = []
    const fallback = ({ data }, { reason, error }) => told.push([data, reason, error.message])
    const { counts } = await drain(await strays(), handlers, { topics: ['orders.>'], fallback })
    expect(told).toEqual([
      [{ id: 'x' }, 'invalid_message', expect.stringContaining('data.id')],
      [2, 'no_handler', 'no handler takes orders.lost'],
    ])
    expect(counts.handled).toBe(2)
  })

  test("includes what the config's schemas refuse", async () => {
    const { url } = await strays()
    const config = tempFile('hivectl.yaml', 'events: {orders.lost: {schema: {type: string}}}')
    const told = []
    const fallback = (_, { reason }) => told.push(reason)
    await drain(await busTo(url, { config }), [defineHandler('orders.lost', () => {})], { fallback })
    expect(told).toEqual(['invalid_message'])
  })

  test('is a dead letter at once without one', async () => {
    const bus = await strays()
    expect((await drain(bus, handlers, { topics: ['orders.>'] })).counts.retried).toBe(0)
    expect(await deadErrors(bus, 'orders.>')).toEqual([
      expect.stringContaining('data.id'),
      'no handler takes orders.lost',
    ])
  })
})

describe('a worker', () => {
  test('wraps handlers in middleware, the first outermost', async () => {
    const bus = await busTo()
    await store(bus, 'jobs', [1])
    const steps = []
    const outer = (job, next) => steps.push(job.handler) && next().catch(({ message }) => steps.push(message))
    const inner = (_, next) => steps.push('inner') && next()
    const failing = defineHandler('jobs', () => {
      throw new Error('caught')
    })
    expect((await drain(bus, [failing], { middleware: [outer, inner] })).counts.handled).toBe(1)
    expect(steps).toEqual(['jobs', 'inner', 'caught'])
  })

  test('keeps to its own cap and to that of each handler', async () => {
    const bus = await busTo()
    const [held, running, most] = [gate(), { a: 0, b: 0 }, { a: 0, all: 0 }]
    const run = async ({ topic }) => {
      running[topic]++
      most.a = Math.max(most.a, running.a)
      most.all = Math.max(most.all, running.a + running.b)
      await held.opened.then(() => setImmediate())
      running[topic]--
    }
    for (const topic of ['a', 'b']) await store(bus, topic, [1, 2, 3, 4, 5, 6])
    const handlers = [defineHandler('a', { concurrency: 2 }, run), defineHandler('b', run)]
    const worker = await bus.work({ group: 'g', handlers, concurrency: 3, drain: true })
    await until(() => worker.counts.running === 3)
    held.open()
    await worker.done
    expect([most, worker.counts]).toMatchObject([
      { a: 2, all: 3 },
      { handled: 12, running: 0 },
    ])
  })

  test('gives a free slot to the highest priority, through more than it holds at once', async () => {
    const bus = await busTo()
    const order = []
    const run = ({ topic }) => setImmediate(order.push(topic))
    await store(bus, 'low', [1, 2])
    await store(bus, 'high', Array(25).fill(1))
    await drain(bus, [defineHandler('low', run), defineHandler('high', { priority: 1 }, run)], {
      concurrency: 1,
    })
    expect(order).toEqual([...Array(25).fill('high'), 'low', 'low'])
  })

  test('drains what its own handlers publish to each other', async () => {
    const bus = await busTo()
    const pass = (from, to) => defineHandler(from, ({ data }) => data > 0 && store(bus, to, [data - 1]))
    await store(bus, 'ping', [5])
    expect((await drain(bus, [pass('ping', 'pong'), pass('pong', 'ping')])).counts.handled).toBe(6)
  })

  test('goes on when a callback fails, and warns', async () => {
    const bus = await busTo()
    await store(bus, 'jobs', [1, 2])
    const onSuccess = () => Promise.reject(new Error('no disk'))
    expect((await drain(bus, [defineHandler('jobs', () => {})], { onSuccess })).counts.handled).toBe(2)
    await until(() => bus.notices.some(({ message }) => /onSuccess failed.*no disk/.test(message)))
  })

  test('ends as a whole when one handler exits', async () => {
    const bus = await busTo()
    await store(bus, 'a', [1])
    const fatal = defineHandler('a', { onError: 'exit' }, () => Promise.reject(new Error('no database')))
    const worker = await bus.work({ group: 'g', handlers: [fatal, defineHandler('b', () => {})] })
    await expect(worker.done).rejects.toThrow('no database')
  })
})

describe('stopping', () => {
  async function busy(run, options) {
    const bus = await busTo()
    await store(bus, 'jobs', [1, 2, 3])
    const cancelled = []
    const onCancel = ({ id }) => cancelled.push(id)
    const handlers = [defineHandler('jobs', run)]
    const worker = await bus.work({ group: 'billing', handlers, batch: 10, onCancel, ...options })
    await until(() => worker.counts.running === 1)
    const left = async () => (await drain(bus, [defineHandler('jobs', () => {})])).outcomes
    return { bus, worker, cancelled, left }
  }

  test('finishes what runs, and hands back the rest', async () => {
    const held = gate()
    const { worker, cancelled, left } = await busy(() => held.opened)
    const stopped = worker.stop()
    await until(() => cancelled.length === 2)
    held.open()
    await stopped
    expect(worker.counts).toMatchObject({ handled: 1, released: 2 })
    expect(await left()).toMatchObject([{ attempt: 1 }, { attempt: 1 }])
  })

  test.each([
    ['heeds', ({ signal }) => setTimeout(60_000, null, { signal })],
    ['ignores', () => new Promise(() => {})],
  ])('with a timeout hands back a handler that %s its signal', async (_, run) => {
    const { worker, cancelled, left } = await busy(run)
    await worker.stop({ timeout: 1 })
    expect(cancelled).toHaveLength(3)
    expect((await left()).map(({ attempt }) => attempt)).toEqual([1, 1, 1])
  })

  test('comes with closing the bus, which still serves the handler', async () => {
    const held = gate()
    const { bus, worker } = await busy((job) => held.opened.then(() => job.bus.publish('late', 1)))
    const closed = bus.close()
    held.open()
    await closed
    expect(worker.counts).toMatchObject({ handled: 1, retried: 0 })
  })
})
