import { describe } from 'vitest'
import { appendContract } from './append.js'
import { deadLetterContract } from './dead-letters.js'
import { groupContract } from './groups.js'
import { readContract } from './read.js'
import { redeliveryContract } from './redelivery.js'
import { restartContract } from './restart.js'

/**
 * What every store must do. The harness has:
 * - `start()`: resolves to `{ url }`, and across a network also `kill` and a `restart` that keeps the data;
 * - `capture(broker, pattern)`: makes a stream for the pattern, if the broker needs one beforehand;
 * - `trims`: true when `append` takes `maxLength` and `duplicateWindow`;
 * - `networked`: false for a broker inside the process.
 */
export function describeStore(name, harness) {
  describe(`the ${name} store`, () => {
    describe('append', () => appendContract(harness))
    describe('read', () => readContract(harness))
    describe('groups', () => groupContract(harness))
    describe('redelivery', () => redeliveryContract(harness))
    describe('dead letters', () => deadLetterContract(harness))
    if (harness.networked !== false) describe('a broker restart', () => restartContract(harness))
  })
}
