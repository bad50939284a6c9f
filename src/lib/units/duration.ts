import { HiveError } from '../errors.js'

const UNITS = { w: 604_800_000, d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 } as const
const PART = /(\d+(?:\.\d+)?)(ms|[wdhms])/g
const PARTS = new RegExp(`^(?:${PART.source})+$`)
const SECONDS = /^\d+(?:\.\d+)?$/

/** Milliseconds in `500ms`, `1h30m` or `14d`. A bare number is seconds. */
export function parseDuration(text: string): number {
  const compact = text.trim().replace(/(?<=[a-z])\s+|\s+(?=[a-z])/g, '')
  const spelled = SECONDS.test(compact) ? `${compact}s` : compact
  let total = PARTS.test(spelled) ? 0 : Number.NaN
  for (const [, amount, unit] of spelled.matchAll(PART)) {
    total += Number(amount) * UNITS[unit as keyof typeof UNITS]
  }
  if (!Number.isSafeInteger(Math.ceil(total))) {
    throw new HiveError('usage', `"${text}" is not a duration`, {
      hint: 'Write a number and a unit (ms, s, m, h, d or w), such as 500ms, 6s or 1h30m.',
    })
  }
  return Math.round(total)
}

/** The spelling, such as `1h30m`, that `parseDuration` reads back as the same whole milliseconds. */
export function formatDuration(milliseconds: number): string {
  let rest = Math.round(milliseconds)
  let text = ''
  for (const unit of ['d', 'h', 'm', 's', 'ms'] as const) {
    const amount = Math.floor(rest / UNITS[unit])
    if (amount > 0) text += `${amount}${unit}`
    rest %= UNITS[unit]
  }
  return text || '0s'
}
