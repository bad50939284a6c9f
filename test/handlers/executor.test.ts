import { expect, test } from 'vitest'
import * as z from 'zod'
import { defineEvent, defineHandler, RetryError, startExecutor } from '../../src/lib/index.js'
import { onEnd } from '../support/cleanup.js'
import { until } from '../support/until.js'
import { gate } from '../worker/support.js'

/** Items are `[keys, payload]`. `heard` has each callback. */
async function executing(handlers, options) {
  const heard = []
  const adapter = {
    keys: ([keys]) => keys,
    payload: ([, payload]) => payload,
    onSuccess: ([, payload], result) => heard.push(['success', payload, result]),
    onFailure: ([, payload], error) => heard.push(['failure', payload, error.message]),
    onCancel: ([, payload]) => heard.push(['cancel', payload]),
  }
  const executor = await startExecutor({ adapter, handlers, backoff: 0, ...options })
  onEnd(() => executor.stop())
  return Object.assign(executor, { heard })
}

test('each item gets one callback, after its last attempt', async () => {
  const double = defineHandler(defineEvent({ name: 'double', schema: z.int() }), {}, ({ data, attempt }) => {
    if (attempt === 1 || data < 0) throw new Error('not yet')
    return data * 2
  })
  const executor = await executing([double])
  const bytes = Buffer.from('4')
  for (const item of [
    ['double', 2],
    [['other', 'double'], bytes],
    ['double', -1],
    ['double', 'x'],
    ['other', 1],
  ]) {
    await executor.submit(item)
  }
  expect(executor.heard).toEqual([
    ['success', 2, 4],
    ['success', bytes, 8],
    ['failure', -1, 'not yet'],
    ['failure', 'x', expect.stringContaining('does not match the schema')],
    ['failure', 1, 'no handler takes other'],
  ])
  expect(executor.counts).toMatchObject({ handled: 2, retried: 4, discarded: 3 })
})

test('priorities order all that waits', async () => {
  const handlers = ['low', 'high'].map((topic, priority) =>
    defineHandler(topic, { priority }, async () => {}),
  )
  const executor = await executing(handlers, { concurrency: 1 })
  await Promise.all(
    ['low', 'low', 'high', 'low', 'high'].map((topic, index) => executor.submit([topic, index])),
  )
  expect(executor.heard.map(([, index]) => index)).toEqual([0, 2, 4, 1, 3])
})

test('a stop finishes what runs, and cancels what waits, is to be retried or comes late', async () => {
  const held = gate()
  const executor = await executing([
    defineHandler('slow', () => held.opened),
    defineHandler('later', () => Promise.reject(new RetryError('busy', { delay: 60_000 }))),
  ])
  const submitted = [
    ['slow', 1],
    ['slow', 2],
    ['later', 3],
  ].map(executor.submit)
  await until(() => executor.counts.retried === 1)
  const stopped = executor.stop()
  await executor.submit(['slow', 4])
  held.open('done')
  await Promise.all([stopped, ...submitted])
  expect(executor.heard.sort()).toEqual([
    ['cancel', 2],
    ['cancel', 3],
    ['cancel', 4],
    ['success', 1, 'done'],
  ])
})

test('what the adapter throws rejects that item alone', async () => {
  const adapter = {
    keys: () => 'a',
    payload: (item) => item,
    onSuccess: (item) => item || Promise.reject(new Error('lost')),
  }
  const executor = await executing([defineHandler('a', () => {})], { adapter })
  await expect(executor.submit(0)).rejects.toThrow('lost')
  await executor.submit(1)
  await expect(startExecutor({ handlers: [defineHandler('a', () => {})] })).rejects.toThrow(
    'needs an adapter',
  )
})
