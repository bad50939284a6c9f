import { formatCount } from '../units/count.js'

const BARS = '▁▂▃▄▅▆▇█'
const AGES = [
  ['d', 86_400],
  ['h', 3600],
  ['m', 60],
  ['s', 1],
] as const

/** Exact where it fits in `width`, and else as `12.3M`. */
export function formatWithin(count: number, width: number): string {
  const exact = formatCount(count)
  if (exact.length <= width) return exact
  const power = Math.min(Math.floor(Math.log10(count) / 3), 4)
  return `${Number((count / 1000 ** power).toPrecision(3))}${' kMGT'[power]}`
}

export function formatRate(rate: number): string {
  return rate > 0 && rate < 9.95 ? rate.toFixed(1) : formatCount(rate)
}

/** The two largest units: `0.4s`, `12s`, `3m05s`, `2d04h`. */
export function formatAge(seconds: number): string {
  if (seconds < 9.95) return seconds < 0.05 ? '0s' : `${seconds.toFixed(1)}s`
  const whole = Math.round(seconds)
  const at = AGES.findIndex(([, size]) => whole >= size)
  const [[unit, size] = AGES[3], next] = AGES.slice(at)
  const rest = next ? `${Math.floor((whole % size) / next[1])}`.padStart(2, '0') + next[0] : ''
  return `${Math.floor(whole / size)}${unit}${rest}`
}

/** A bar for each value, against the largest or `leastScale`. Zero is blank. */
export function sparkline(values: ArrayLike<number>, leastScale = 0): string {
  const list = Array.from(values)
  const largest = Math.max(...list, leastScale)
  return list
    .map((value) => (value > 0 ? BARS[Math.ceil((value / largest) * BARS.length) - 1] : ' '))
    .join('')
}
