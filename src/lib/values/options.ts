import { HiveError } from '../errors.js'

/** Throws for options that are no object, or have a key that `what` does not know. */
export function checkKeys(what: string, options: object, known: readonly string[]): void {
  const hint = `Its settings are: ${known.join(', ')}.`
  if (typeof options !== 'object' || options === null) {
    throw new HiveError('usage', `${what} needs an object of settings`, { hint })
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key))
  if (unknown) throw new HiveError('usage', `${what} has no setting ${unknown}`, { hint })
}

/** Throws unless each option that is given is a number of at least `least`. */
export function checkNumbers(options: Record<string, number | undefined>, least: number): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || (Number.isFinite(value) && value >= least)) continue
    throw new HiveError('usage', `${name} cannot be ${typeof value === 'string' ? `"${value}"` : value}`, {
      hint: `Give a number of at least ${least}. Durations are milliseconds.`,
    })
  }
}

/** Throws unless each option that is given is a list. A string would be read a letter at a time. */
export function checkLists(options: Record<string, readonly unknown[] | undefined>): void {
  for (const [name, value] of Object.entries(options)) {
    if (Array.isArray(value ?? [])) continue
    throw new HiveError('usage', `${name} is not a list`, { hint: `Write ${name}: [first, ...others].` })
  }
}
