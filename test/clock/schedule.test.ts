import { afterEach, expect, test, vi } from 'vitest'
import { parseSchedule } from '../../src/lib/clock/schedule.js'
import { ticks } from '../../src/lib/clock/ticks.js'

afterEach(() => vi.useRealTimers())

const BERLIN = { timezone: 'Europe/Berlin' }

test.each([
  [{ every: 60_000 }, '2026-01-05T10:00:31Z', '2026-01-05T10:01Z'],
  [{ every: 60_000 }, '2026-01-05T10:01Z', '2026-01-05T10:02Z'],
  [{ cron: '0 9 * * MON-FRI' }, '2026-01-03T00:00Z', '2026-01-05T09:00Z'],
  [{ cron: '*/15 * * * * *' }, '2026-01-05T10:00:15.500Z', '2026-01-05T10:00:30Z'],
  [{ cron: '@daily', ...BERLIN }, '2026-01-05T10:00Z', '2026-01-05T23:00Z'],
  [{ cron: '0 9 * * *', ...BERLIN }, '2026-07-01T00:00Z', '2026-07-01T07:00Z'],
  // The hour that spring skips, and both rounds of the one that autumn repeats.
  [{ cron: '30 2 * * *', ...BERLIN }, '2026-03-29T00:00Z', '2026-03-29T01:30Z'],
  [{ cron: '30 2 * * *', ...BERLIN }, '2026-10-25T00:30Z', '2026-10-26T01:30Z'],
  [{ cron: '30 2 * * *', ...BERLIN }, '2026-10-25T01:10Z', '2026-10-26T01:30Z'],
])('%o after %s ticks at %s', (options, now, next) => {
  expect(new Date(parseSchedule(options)(Date.parse(now)))).toEqual(new Date(next))
})

test.each([
  [{}, 'exactly one schedule'],
  [{ every: 1000, cron: '@daily' }, 'exactly one schedule'],
  [{ every: 0 }, 'every 0ms'],
  [{ every: 1000, ...BERLIN }, 'no effect on an interval'],
  [{ cron: '61 * * * *' }, 'not a usable cron expression'],
  [{ cron: '' }, 'not a usable cron expression'],
  [{ cron: '2099-01-01T09:00:00' }, 'not a usable cron expression'],
  [{ cron: '0 0 30 2 *' }, 'no time to come'],
  [{ cron: '@daily', timezone: 'Mars/Olympus' }, 'not a time zone'],
])('%o is refused', (options, reason) => {
  expect(() => parseSchedule(options)).toThrow(
    expect.objectContaining({ code: 'usage', message: expect.stringContaining(reason) }),
  )
})

test.each([
  ['a minute', 60_000, '2026-01-05T10:07:20Z', '2026-01-05T10:07Z'],
  ['an hour', 3_600_000, '2026-01-05T13:20Z', '2026-01-05T14:00Z'],
])('ticks of %s that a sleeping machine missed are skipped', async (_, every, wakes, expected) => {
  vi.useFakeTimers({ now: new Date('2026-01-05T10:00:30Z') })
  const next = ticks(parseSchedule({ every }), new AbortController().signal)
    .next()
    .then(({ value }) => ({ ...value, at: Date.now() }))
  vi.setSystemTime(new Date(wakes))
  await vi.runAllTimersAsync()
  const { time, at } = await next
  expect(new Date(time)).toEqual(new Date(expected))
  expect(at).toBeGreaterThanOrEqual(time)
})
