import { HiveError } from '../errors.js'

/** Throws unless each option that is given is a number of at least `least`. */
export function checkNumbers(options: Record<string, number | undefined>, least: number): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || (Number.isFinite(value) && value >= least)) continue
    throw new HiveError('usage', `${name} cannot be ${typeof value === 'string' ? `"${value}"` : value}`, {
      hint: `Give a number of at least ${least}. Durations are milliseconds.`,
    })
  }
}
