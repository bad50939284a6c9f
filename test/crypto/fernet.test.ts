// The key and tokens are the acceptance vectors of the Fernet specification (github.com/fernet/spec).
import fc from 'fast-check'
import { afterEach, expect, test, vi } from 'vitest'
import { fernetSealer, generateFernetKey } from '../../src/lib/crypto/fernet.js'
import { forAll } from '../support/properties.js'
import { refusal, withEachBitFlipped } from './support.js'

const KEY = 'cw_0x689RpI-jtRR7oE8h_eQsKImvJapLeSbXpwF4e4='
const TOKEN =
  'gAAAAAAdwJ6wAAECAwQFBgcICQoLDA0ODy021cpGVWKZ_eEwCGM4BLLF_5CV9dOPmrhuVUPgJobwOz7JcbmrR64jVmpU4IwqDA=='
const HELLO = Buffer.from('hello')
const sealer = fernetSealer([KEY])
const open = (token) => sealer.open(Buffer.from(token), 'a')

afterEach(() => vi.useRealTimers())

test("makes the specification's token", () => {
  vi.setSystemTime('1985-10-26T01:20:00-07:00')
  const iv = Buffer.from('000102030405060708090a0b0c0d0e0f', 'hex')
  expect(
    fernetSealer([KEY], () => iv)
      .seal(HELLO, 'a')
      .toString(),
  ).toBe(TOKEN)
})

test("opens the specification's token", () => {
  expect(open(TOKEN)).toEqual(HELLO)
})

test.each([
  [
    'a wrong MAC',
    /altered/,
    'gAAAAAAdwJ6xAAECAwQFBgcICQoLDA0OD3HkMATM5lFqGaerZ-fWPAl1-szkFVzXTuGb4hR8AKtwcaX1YdykQUFBQUFBQUFBQQ==',
  ],
  ['too few bytes', /not sealed/, 'gAAAAAAdwJ6xAAECAwQFBgcICQoLDA0OD3HkMATM5lFqGaerZ-fWPA=='],
  [
    'bad base64',
    /not sealed/,
    '%%%%%%%%%%%%%AECAwQFBgcICQoLDA0OD3HkMATM5lFqGaerZ-fWPAl1-szkFVzXTuGb4hR8AKtwcaX1YdykRtfsH-p1YsUD2Q==',
  ],
  [
    'part of a block',
    /not sealed/,
    'gAAAAAAdwJ6xAAECAwQFBgcICQoLDA0OD3HkMATM5lFqGaerZ-fWPOm73QeoCk9uGib28Xe5vz6oxq5nmxbx_v7mrfyudzUm',
  ],
  [
    'bad padding',
    /padded/,
    'gAAAAAAdwJ6xAAECAwQFBgcICQoLDA0ODz4LEpdELGQAad7aNEHbf-JkLPIpuiYRLQ3RtXatOYREu2FWke6CnJNYIbkuKNqOhw==',
  ],
  [
    'a wrong IV',
    /padded/,
    'gAAAAAAdwJ6xBQECAwQFBgcICQoLDA0OD3HkMATM5lFqGaerZ-fWPAkLhFLHpGtDBRLRTZeUfWgHSv49TF2AUEZ1TIvcZjK1zQ==',
  ],
])("refuses the specification's token with %s", (_, reason, token) => {
  expect(() => open(token)).toThrow(refusal(reason))
})

test.each([
  [
    'from the future',
    'gAAAAAAdwStRAAECAwQFBgcICQoLDA0OD3HkMATM5lFqGaerZ-fWPAnja1xKYyhd-Y6mSkTOyTGJmw2Xc2a6kBd-iX9b_qXQcw==',
  ],
  [
    'expired',
    'gAAAAAAdwJ6xAAECAwQFBgcICQoLDA0OD3HkMATM5lFqGaerZ-fWPAl1-szkFVzXTuGb4hR8AKtwcaX1YdykRtfsH-p1YsUD2Q==',
  ],
])('sets no time to live, and so opens the token that is %s under one', (_, token) => {
  vi.setSystemTime('1985-10-26T01:21:31-07:00')
  expect(open(token)).toEqual(Buffer.alloc(0))
})

test('any bytes come back', async () => {
  await forAll(fc.uint8Array({ size: 'medium' }), (bytes) =>
    expect(open(sealer.seal(bytes, 'a'))).toEqual(Buffer.from(bytes)),
  )
})

test('refuses any flipped bit', () => {
  for (const changed of withEachBitFlipped(Buffer.from(TOKEN)))
    expect(() => open(changed)).toThrow(refusal(/./))
})

test('of several keys the first seals and any opens', () => {
  const rotated = fernetSealer([generateFernetKey(), KEY])
  expect(rotated.open(Buffer.from(TOKEN), 'a')).toEqual(HELLO)
  expect(() => open(rotated.seal(HELLO, 'a'))).toThrow(refusal(/another secret/))
})

test('takes a key in either base64 alphabet, and no passphrase', () => {
  const standard = Buffer.from(KEY, 'base64url').toString('base64')
  expect(fernetSealer([standard]).open(Buffer.from(TOKEN), 'a')).toEqual(HELLO)
  expect(() => fernetSealer(['open sesame'])).toThrow(refusal(/not a Fernet key/, 'usage'))
})
