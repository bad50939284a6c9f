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
