import { expect, test } from 'vitest'
import { publishAll } from '../../src/lib/bus/bulk.js'
import { message } from '../support/connections.js'
import { until } from '../support/until.js'

/** A publish of batches of 1, 2 and 3 messages that then waits for input. The test answers each in `sent`. */
async function publishing(signal) {
  const [sent, counts] = [[], []]
  const sink = {
    encode: (entry) => entry,
    send: () => new Promise((resolve, reject) => sent.push({ confirm: () => resolve([]), reject })),
  }
  async function* batches() {
    for (const size of [1, 2, 3]) yield Array(size).fill({ line: 1, ...message('a') })
    await new Promise(() => {})
  }
  const outcome = publishAll(sink, batches(), { signal, onBatch: (count) => counts.push(count) })
  await until(() => sent.length === 3)
  return { sent, counts, outcome }
}

test('the count has every batch before the one that failed, and none after it', async () => {
  const { sent, counts, outcome } = await publishing()
  sent[2].confirm()
  sent[1].reject(new Error('lost'))
  setImmediate(sent[0].confirm)
  await expect(outcome).rejects.toThrow('lost')
  expect(counts).toEqual([1])
})

test('a signal ends it once what was sent is confirmed', async () => {
  const stopper = new AbortController()
  const { sent, counts, outcome } = await publishing(stopper.signal)
  stopper.abort()
  for (const { confirm } of sent) setImmediate(confirm)
  expect(await outcome).toBe(false)
  expect(counts).toEqual([1, 2, 3])
})
