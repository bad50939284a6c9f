import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { after, sleep } from '../../src/lib/async/timing.js'
import { paced, retimed } from '../../src/lib/bus/pacing.js'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

/** When each item came out, on the fake clock. */
async function timesOf(batches) {
  const times = []
  const started = performance.now()
  const reading = (async () => {
    for await (const batch of batches) times.push(...batch.map(() => performance.now() - started))
  })()
  await vi.runAllTimersAsync()
  await reading
  return times
}

test('a rate spaces items evenly, and a pause earns no burst', async () => {
  async function* input() {
    yield [1, 2, 3]
    await sleep(1000)
    yield [4, 5, 6]
  }
  expect(await timesOf(paced(input(), 10))).toEqual([0, 100, 200, 1200, 1280, 1380])
})

test('a speed divides the original gaps', async () => {
  const batches = [
    [{ time: 5000 }, { time: 5400 }],
    [{}, { time: 7000 }],
  ]
  expect(await timesOf(retimed(batches, 2))).toEqual([0, 200, 200, 1000])
})

test('a timer longer than 25 days does not fire early', async () => {
  const month = 30 * 86_400_000
  const action = vi.fn()
  after(month, action)
  await vi.advanceTimersByTimeAsync(month - 1)
  expect(action).not.toHaveBeenCalled()
  await vi.advanceTimersByTimeAsync(1)
  expect(action).toHaveBeenCalledOnce()
})
