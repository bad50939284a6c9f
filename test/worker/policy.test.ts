import { describe, expect, test } from 'vitest'
import { generateJweKey } from '../../src/lib/crypto/jwe-key.js'
import { TopicPattern } from '../../src/lib/message/topic.js'
import { FatalError, PoisonError, RetryError } from '../../src/lib/worker/failures.js'
import { Policy } from '../../src/lib/worker/policy.js'
import { connectionTo } from '../support/connections.js'
import { take } from '../transport/store/fixture.js'
import { deadLetters, drained, failing, inMemory, put, working } from './support.js'

const statuses = ({ outcomes }) => outcomes.map(({ status }) => status)

async function holding(...texts) {
  const connection = await inMemory()
  await put(connection, 'jobs.a', texts)
  return connection
}

describe('backoff', () => {
  const delays = (options, attempts = [1, 2, 3, 4]) => {
    const policy = new Policy({ attempts: 5000, ...options }, { isStored: true })
    return attempts.map((attempt) => policy.afterFailure(new Error(), attempt).delay)
  }

  test.each([
    [{}, [1000, 2000, 4000, 8000]],
    [{ backoff: 100, backoffFactor: 1.5, backoffMax: 300 }, [100, 150, 225, 300]],
    [{ backoff: 300_000 }, [300_000, 300_000, 300_000, 300_000]],
  ])('with %o', (options, expected) => expect(delays(options)).toEqual(expected))

  test('stays a number however many attempts there are', () => {
    expect([...delays({}, [4000]), ...delays({ backoff: 0 }, [4000])]).toEqual([60_000, 0])
  })
})

test.each([
  [undefined, undefined, 3],
  [undefined, 5, 5],
  [2, 5, 2],
  [9, 5, 5],
])('asking for %s attempts of a group limited to %s gives %i', (attempts, attemptLimit, expected) => {
  expect(new Policy({ attempts }, { attemptLimit, isStored: true }).attempts).toBe(expected)
})

test('a failing message is tried three times, each after its backoff, then dead-lettered', async () => {
  const connection = await holding('a')
  const worker = await drained(connection, failing, { backoff: 30 })
  expect(worker.outcomes).toMatchObject([
    { status: 'retried', topic: 'jobs.a', attempt: 1, delay: 30, error: { message: 'no such customer' } },
    { status: 'retried', attempt: 2, delay: 60 },
    { status: 'dead_lettered', attempt: 3 },
  ])
  expect(worker.outcomes[2].startedAt - worker.outcomes[0].startedAt).toBeGreaterThanOrEqual(90)
  expect(new Set(worker.outcomes.map(({ id }) => id)).size).toBe(1)
  expect(worker.counts).toMatchObject({ handled: 0, retried: 2, dead_lettered: 1 })
  expect(await deadLetters(connection)).toMatchObject([{ text: 'a', attempts: 3, error: 'no such customer' }])
})

test.each(['retry', 'ack', 'exit'])(
  'poison and a retry that is asked for override on-error %s',
  async (onError) => {
    const connection = await holding('poison', 'later')
    const handler = ({ attempt }, text) => {
      if (text === 'poison') throw new PoisonError('bad\ninput')
      if (attempt === 1) throw new RetryError('not yet', { delay: 7 })
    }
    const worker = await drained(connection, handler, { onError })
    expect(worker.outcomes).toMatchObject([{ status: 'dead_lettered' }, { delay: 7 }, { status: 'handled' }])
    expect(await deadLetters(connection)).toMatchObject([{ text: 'poison', attempts: 1, error: 'bad input' }])
  },
)

test('on-error ack discards the message', async () => {
  const connection = await holding('a')
  expect(statuses(await drained(connection, failing, { onError: 'ack' }))).toEqual(['discarded'])
  expect(await deadLetters(connection)).toEqual([])
})

test.each([
  ['on-error exit', failing, { onError: 'exit' }, /stopped at a failed message: no such customer/],
  ['a fatal error', () => Promise.reject(new FatalError(new Error('no disk'))), {}, /^no disk$/],
])('%s ends the worker, and every message keeps its attempts', async (_, handler, options, reason) => {
  const connection = await holding('a', 'b', 'c')
  const worker = await working(connection, handler, { ...options, batch: 10 })
  await expect(worker.done).rejects.toThrow(reason)
  expect(worker.seen).toEqual(['a'])
  expect((await drained(connection)).outcomes.map(({ attempt }) => attempt)).toEqual([1, 1, 1])
})

test('the first verdict wins', async () => {
  const connection = await holding('ack', 'retry', 'deadLetter')
  const worker = await drained(connection, (job, verdict) => {
    if (job.attempt > 1) return
    job[verdict](verdict === 'deadLetter' ? 'by hand' : undefined)
    job.ack()
    throw new PoisonError('too late')
  })
  expect(worker.counts).toMatchObject({ handled: 2, retried: 1, dead_lettered: 1 })
  expect(await deadLetters(connection)).toMatchObject([{ text: 'deadLetter', error: 'by hand' }])
})

test('a message whose worker died on the last attempt is dead-lettered without running', async () => {
  const connection = await holding('a')
  const options = { name: 'billing', ackWait: 100, maxUnacked: 10 }
  await take(await (await connection.store()).join(new TopicPattern('jobs.>'), options))
  expect(await drained(connection, undefined, { attempts: 1 })).toMatchObject({
    seen: [],
    outcomes: [{ attempt: 1 }],
  })
  expect(await deadLetters(connection)).toMatchObject([
    { attempts: 1, error: expect.stringContaining('died') },
  ])
})

test('a message that does not open is dead-lettered as it travelled, whatever on-error says', async () => {
  const plain = await holding('not sealed')
  const sealed = await connectionTo(plain.connector.url, { secrets: [generateJweKey()] })
  await put(sealed, 'jobs.a', ['sealed'])
  const worker = await drained(sealed, undefined, { onError: 'ack' })
  expect(worker.seen).toEqual(['sealed'])
  expect(worker.outcomes[0]).toMatchObject({ topic: 'jobs.a', error: { code: 'invalid_message' } })
  expect(await deadLetters(sealed)).toMatchObject([{ text: 'not sealed', attempts: 1, unopened: true }])
})

test('dedupe skips an id that succeeded, and not one that failed', async () => {
  const connection = await holding('good', 'bad')
  const options = { dedupeWindow: 60_000, attempts: 1 }
  await drained(connection, (_, text) => (text === 'bad' ? failing() : undefined), options)
  // A message with no id of its own goes by its place, which these two claim.
  const again = (topic, text, id) => put(connection, topic, [text], { headers: { 'Nats-Msg-Id': [id] } })
  await again('jobs.a', 'good again', '1')
  await again('jobs.a', 'bad again', '2')
  const worker = await drained(connection, undefined, options)
  expect(statuses(worker)).toEqual(['duplicate', 'handled'])
  expect(worker.seen).toEqual(['bad again'])
})

test.each([
  [{ ackWait: 0 }, 'the acknowledgement wait cannot be 0ms'],
  [{ backoffFactor: 0.5 }, 'the backoff factor cannot be 0.5'],
  [{ concurrency: 1.5 }, 'the concurrency cannot be 1.5'],
  [{ attempts: Number.NaN }, 'the number of attempts cannot be NaN'],
  [{ group: 'a@b' }, 'not a valid group name'],
  [{ broadcast: true, dedupeWindow: 1000 }, 'cannot share handled ids'],
  [{ persistent: false, drain: true }, '--drain needs stored messages'],
])('%o is refused', async (options, reason) => {
  await expect(working(await inMemory(), undefined, options)).rejects.toMatchObject({
    code: 'usage',
    message: expect.stringContaining(reason),
  })
})
