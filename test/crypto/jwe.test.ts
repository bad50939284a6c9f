import fc from 'fast-check'
import { CompactEncrypt, compactDecrypt, decodeProtectedHeader } from 'jose'
import { expect, test } from 'vitest'
import { jweSealer } from '../../src/lib/crypto/jwe.js'
import { generateJweKey } from '../../src/lib/crypto/jwe-key.js'
import { forAll } from '../support/properties.js'
import { refusal, withEachBitFlipped } from './support.js'

const [KEY, OTHER_KEY] = [generateJweKey(), generateJweKey()]
const KEY_BYTES = Buffer.from(KEY.replace('hivekey1_', ''), 'base64url')
const HELLO = Buffer.from('hello')
const sealer = await jweSealer([KEY])

async function byJose(payload, header, options) {
  const jwe = new CompactEncrypt(payload).setProtectedHeader({ alg: 'dir', enc: 'A256GCM', ...header })
  return Buffer.from(await jwe.encrypt(KEY_BYTES, options))
}

test('jose opens what it seals, and it opens what jose seals', async () => {
  await forAll(
    fc.tuple(fc.uint8Array(), fc.string({ unit: 'binary' })),
    async ([payload, topic]) => {
      const { plaintext, protectedHeader } = await compactDecrypt(sealer.seal(payload, topic), KEY_BYTES)
      expect([...plaintext]).toEqual([...payload])
      expect(protectedHeader).toEqual({ alg: 'dir', enc: 'A256GCM', kid: expect.any(String), topic })
      expect([...sealer.open(await byJose(payload, protectedHeader), topic)]).toEqual([...payload])
    },
    100,
  )
})

test("a passphrase gives the key and id that Python's hashlib derives, however its accents are composed", async () => {
  const key = Buffer.from('86772d59fd9c0042cf7def63d3b880ef5869ffa5dd9ddb2f976dc35fd3dd0f23', 'hex')
  const sealed = (await jweSealer(['pa\u0308ssword'])).seal(HELLO, 'a')
  const { plaintext, protectedHeader } = await compactDecrypt(sealed, key)
  expect(Buffer.from(plaintext)).toEqual(HELLO)
  expect(protectedHeader.kid).toBe('CB13i5L97AIU')
})

test.each([KEY.slice(0, -1), `${KEY}A`, KEY.replace('1', '2')])(
  'a damaged key is not taken for a passphrase (%#)',
  async (secret) => {
    const error = await jweSealer([secret]).catch((thrown) => thrown)
    expect(error).toEqual(refusal(/starts like a generated key/, 'usage'))
    expect(error.message + error.hint).not.toContain(KEY.slice(9, 20))
  },
)

test('space around a key does not make it a passphrase', async () => {
  expect((await jweSealer([` ${KEY}\n`])).open(sealer.seal(HELLO, 'a'), 'a')).toEqual(HELLO)
})

test('refuses an empty secret', async () => {
  await expect(jweSealer([KEY, ''])).rejects.toEqual(refusal(/empty/, 'usage'))
})

test('of several secrets the first seals and any opens', async () => {
  const rotated = await jweSealer([OTHER_KEY, KEY])
  expect(rotated.open(sealer.seal(HELLO, 'a'), 'a')).toEqual(HELLO)
  expect((await jweSealer([OTHER_KEY])).open(rotated.seal(HELLO, 'a'), 'a')).toEqual(HELLO)
  expect(() => sealer.open(rotated.seal(HELLO, 'a'), 'a')).toThrow(refusal(/another secret/))
})

test.each([undefined, 'their-own'])('tries every key when the key id is %s', async (kid) => {
  const rotated = await jweSealer([OTHER_KEY, KEY])
  expect(rotated.open(await byJose(HELLO, { topic: 'a', kid }), 'a')).toEqual(HELLO)
})

test('refuses a message on another topic, also with its header rewritten', () => {
  const sealed = sealer.seal(HELLO, 'a').toString()
  expect(() => sealer.open(Buffer.from(sealed), 'b')).toThrow(refusal(/another topic, a$/))
  const header = Buffer.from(JSON.stringify({ ...decodeProtectedHeader(sealed), topic: 'b' }))
  const forged = sealed.replace(/^[^.]+/, header.toString('base64url'))
  expect(() => sealer.open(Buffer.from(forged), 'b')).toThrow(refusal(/altered after/))
})

test('refuses any flipped bit and any cut', () => {
  const sealed = sealer.seal(HELLO, 'a')
  const cuts = Array.from(sealed, (_, length) => sealed.subarray(0, length))
  for (const changed of [...withEachBitFlipped(sealed), ...cuts]) {
    expect(() => sealer.open(changed, 'a')).toThrow(refusal(/./))
  }
})

test.each([
  [{}, /names no topic/],
  [{ topic: 'a', alg: 'A256KW' }, /not dir/],
  [{ topic: 'a', enc: 'A128CBC-HS256' }, /not dir/],
  [{ topic: 'a', zip: 'DEF' }, /zip/],
  [{ topic: 'a', crit: ['x'], x: 1 }, /crit/],
])('refuses a JWE with the header %j', async (header, reason) => {
  const sealed = await byJose(HELLO, header, { crit: { x: true } })
  expect(() => sealer.open(sealed, 'a')).toThrow(refusal(reason))
})

test.each(['', '{"a":1}', 'One. Two. Three. Four. Five'])('refuses the plain payload %j', (text) => {
  expect(() => sealer.open(Buffer.from(text), 'a')).toThrow(refusal(/not sealed/))
})

test('never repeats an IV', () => {
  const ivs = Array.from({ length: 2000 }, () => sealer.seal(HELLO, 'a').toString().split('.')[2])
  expect(new Set(ivs).size).toBe(2000)
})
