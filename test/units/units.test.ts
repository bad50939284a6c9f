import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parsePosition, parseStart } from '../../src/lib/bus/position.js'
import { formatDuration, parseDuration } from '../../src/lib/units/duration.js'
import { formatSize, parseSize } from '../../src/lib/units/size.js'
import { parseTime } from '../../src/lib/units/time.js'
import { forAll, orClearError, soupOf } from '../support/properties.js'

test.each([
  ['500ms', 500],
  ['6', 6000],
  ['1.5s', 1500],
  ['1h30m', 5_400_000],
  ['1h 30m', 5_400_000],
  ['14d', 1_209_600_000],
])('the duration %s', (text, milliseconds) => {
  expect(parseDuration(text)).toBe(milliseconds)
})

test.each(['', '-1s', '1h30', '1M', '1,5s', '1 5s', `${'9'.repeat(30)}d`])('%j is no duration', (text) => {
  expect(() => parseDuration(text)).toThrow('is not a duration')
})

test('a formatted duration reads back', () =>
  forAll(fc.maxSafeNat(), (milliseconds) =>
    expect(parseDuration(formatDuration(milliseconds))).toBe(milliseconds),
  ))

test('any text is a whole amount or a clear error', () =>
  forAll(soupOf('1', '0', '.', 's', 'm', 'h', 'K', 'i', 'B', ' ', '-', 'e'), (text) => {
    for (const parse of [parseDuration, parseSize]) {
      expect(Number.isSafeInteger(orClearError(() => parse(text)) ?? 0)).toBe(true)
    }
  }))

test('sizes are powers of 1024', () => {
  expect(['512', '64kb', '1.5 GiB'].map(parseSize)).toEqual([512, 65_536, 1_610_612_736])
  expect([0, 1023, 1536].map(formatSize)).toEqual(['0 B', '1023 B', '1.5 KiB'])
})

test('a time with no zone is local', () => {
  expect(parseTime('2026-01-05T10:00:00.5+02:00')).toBe(Date.UTC(2026, 0, 5, 8, 0, 0, 500))
  expect(parseTime('2026-01-05 10:00')).toBe(new Date(2026, 0, 5, 10).getTime())
  expect(parseTime('2026-01-05')).toBe(new Date(2026, 0, 5).getTime())
})

test.each(['2026-02-30', '2026-13-01', '01/02/2026', '2026-01-05T25:00'])('%s is no time', (text) => {
  expect(() => parseTime(text)).toThrow('is not a time')
})

test('a position is a sequence, a time or an age', () => {
  expect(
    ['42', '1767607200000-0', '2026-01-05T10:00Z', '1h', 'start', 'new'].map((text) =>
      parseStart(text, 7_200_000),
    ),
  ).toEqual([
    { seq: '42' },
    { seq: '1767607200000-0' },
    { time: Date.UTC(2026, 0, 5, 10) },
    { time: 3_600_000 },
    { time: 0 },
    'new',
  ])
  expect(parsePosition('now', 7_200_000)).toEqual({ time: 7_200_000 })
  expect(() => parsePosition('2026-01')).toThrow('is not a place in a stream')
})
