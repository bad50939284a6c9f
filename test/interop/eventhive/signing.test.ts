import { fileURLToPath } from 'node:url'
import fc from 'fast-check'
import { beforeAll, expect, test } from 'vitest'
import { eventhiveSealer } from '../../../src/lib/crypto/eventhive.js'
import { MAX_DEPTH, MAX_DIGITS, readObject } from '../../../src/lib/crypto/python-json/read.js'
import { onOneLine, writeObject } from '../../../src/lib/crypto/python-json/write.js'
import { objectText } from '../../crypto/support.js'
import { Running } from '../../support/process.js'
import { pythonWith } from '../support/python.js'

const SIGN = fileURLToPath(new URL('sign.py', import.meta.url))
const SECRET = 'honey'
const SEED = 7
let python

beforeAll(async () => {
  python = await pythonWith('eventhive')
})

const floats = fc
  .array(fc.double(), { minLength: 50, maxLength: 50 })
  .map((values) => values.map((value) => value.toExponential(17)))

test.each([
  ['generated objects', fc.sample(objectText, { seed: SEED, numRuns: 1000 })],
  ['floats of every size', fc.sample(floats, { seed: SEED, numRuns: 60 }).map((list) => `{"v":[${list}]}`)],
  ['every power of ten', Array.from({ length: 640 }, (_, index) => `{"v":1e${index - 326}}`)],
  [
    'objects at the limits',
    [`${'{"a":'.repeat(MAX_DEPTH)}1${'}'.repeat(MAX_DEPTH)}`, `{"a":-${'9'.repeat(MAX_DIGITS)}}`],
  ],
])("for %s, both sign the same text and open each other's envelopes", async (_, texts) => {
  const sealer = eventhiveSealer([SECRET])
  const cases = texts.map((text) => ({ text, sealed: sealer.seal(Buffer.from(text), '').toString() }))
  const input = cases.map((one) => JSON.stringify(one)).join('\n')
  const { code, stderr, records } = await new Running(python, [SIGN, SECRET], { input }).ended
  expect(code, stderr).toBe(0)
  expect(records).toHaveLength(texts.length)

  for (const [index, { signed, accepted, sealed }] of records.entries()) {
    const text = texts[index]
    expect(writeObject(readObject(text).members), text).toBe(signed)
    expect(accepted, text).toBe(true)
    expect(sealer.open(Buffer.from(sealed), '').toString(), text).toBe(onOneLine(signed))
  }
})
