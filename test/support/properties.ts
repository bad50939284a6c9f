import fc from 'fast-check'
import { expect } from 'vitest'
import { HiveError } from '../../src/lib/errors.js'

const SEED = 20_260_105

/** Checks a property on the same generated cases in every run. */
export function forAll(arbitrary, check, numRuns = 500) {
  return fc.assert(
    fc.asyncProperty(arbitrary, async (value) => void (await check(value))),
    { seed: SEED, numRuns },
  )
}

/** The same generated values in every run. */
export function samplesOf(arbitrary, count) {
  return fc.sample(fc.noBias(arbitrary), { seed: SEED, numRuns: count })
}

/** The result, or undefined after an error that names a next step. Any other error fails the test. */
export function orClearError(attempt) {
  try {
    return attempt()
  } catch (error) {
    expect(error).toBeInstanceOf(HiveError)
    expect(error.hint).toBeTruthy()
  }
}

/** Strings put together from pieces that matter to a parser. */
export function soupOf(...pieces) {
  return fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(''))
}
