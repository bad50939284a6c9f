import { expect, test } from 'vitest'
import { breachesOf, LagHistory, troublesOf } from '../../src/lib/monitor/health.js'
import { IDLE } from '../../src/lib/transport/activity.js'

const group = (numbers) => ({ ...IDLE, stream: 'S', group: 'g', lag: 0, ...numbers })

test.each([
  [{ pending: 500, lag: 2 }, 'rising', []],
  [{ pending: 5, lag: 60 }, 'rising', ['stalled']],
  [{ pending: 5, lag: 60 }, 'falling', []],
  [{ pending: 5, unacked: 3, maxUnacked: 3, lag: 60 }, 'rising', ['blocked']],
  [{ pending: 5, unacked: 1, lag: 60 }, 'rising', ['behind']],
  [{ unacked: 1, lag: 60, redelivered: 1 }, 'rising', ['slow', 'retrying']],
  [{ pending: 1001, deadLetters: 1 }, 'steady', ['over limit', 'failures']],
])('%o with a %s lag is %o', (numbers, trend, expected) => {
  expect(troublesOf(group(numbers), trend, { maxPending: 1000 }).map(({ summary }) => summary)).toEqual(
    expected,
  )
})

test('a limit is the most that is allowed', () => {
  const limits = { maxPending: 3, maxLag: 2000, maxDeadLetters: 0 }
  expect(breachesOf(group({ pending: 3, lag: 2 }), limits)).toEqual([])
  expect(breachesOf(group({ pending: 4, lag: 2.5, deadLetters: 1 }), limits)).toEqual([
    '4 pending (limit 3)',
    'a lag of 2s500ms (limit 2s)',
    '1 dead letter (limit 0)',
  ])
})

test('a trend follows the latest snapshots, and a group that goes is forgotten', () => {
  const history = new LagHistory()
  const trendAfter = (...lags) => {
    for (const lag of lags) history.record([group({ lag })])
    return history.trendOf(group())
  }
  expect([trendAfter(0, 0.3), trendAfter(5), trendAfter(5, 5, 5, 5, 5), trendAfter(1)]).toEqual([
    'steady',
    'rising',
    'steady',
    'falling',
  ])
  history.record([])
  expect(history.of(group())).toEqual([])
})
