import { createCipheriv, createHash, createHmac } from 'node:crypto'
import { expect, test } from 'vitest'
import { eventhiveSealer } from '../../src/lib/crypto/eventhive.js'
import { readObject } from '../../src/lib/crypto/python-json/read.js'
import { forAll } from '../support/properties.js'
import { objectText, refusal } from './support.js'

const SECRET = 'hönig'
const KEY = createHash('sha256').update(SECRET).digest().subarray(0, 16)
const sealer = eventhiveSealer([SECRET])
const seal = (text, by = sealer) => by.seal(Buffer.from(text), 'a')
const open = (sealed, by = sealer) => by.open(Buffer.from(sealed), 'a').toString()

/** What eventhive 0.5.0 sealed for {"n": 10.0, "id": 2**63, "10": "ë", "9": [1e-7]}, with an IV that overflows. */
const FROM_PYTHON = {
  iv: '/////////////////////g==',
  ciphertext:
    'ermXwFsoO6EocqTP2z9WS6UA7/WRkJ6VArrf2WUnfgkl6uh5Q8TXJVqHQQmmxkSZgK6oD7jCjzxRoEGUfwgKeRlCnaEmVCQl5zKkNuHS/RiCC7hOnddlliBC0drwo+HATDhD2i8BnyBFzuoUpRIgGoraHXLWLMRkYU+d',
}
const OPENED = String.raw`{"10":"\u00eb","9":[1e-07],"id":9223372036854775808,"n":10.0}`

function ctr(iv, bytes) {
  return createCipheriv('aes-128-ctr', KEY, Buffer.from(iv, 'base64')).update(bytes)
}

function decrypted({ iv, ciphertext }) {
  return ctr(iv, Buffer.from(ciphertext, 'base64')).toString()
}

function envelopeOf(text) {
  return JSON.stringify({ iv: FROM_PYTHON.iv, ciphertext: ctr(FROM_PYTHON.iv, text).toString('base64') })
}

test('opens what Python sealed', () => {
  expect(open(JSON.stringify(FROM_PYTHON))).toBe(OPENED)
})

test('encrypts the same text, with the same signature, as Python', () => {
  const sealed = seal('{"n":10.0,"id":9223372036854775808,"10":"ë","9":[1e-07]}')
  expect(decrypted(JSON.parse(sealed))).toBe(decrypted(FROM_PYTHON))
})

test("signs numbers in Python's spelling and carries them in the sender's", () => {
  const sealed = seal('{"price":1.50}')
  const signature = createHmac('sha1', KEY).update('{\n"price":1.5\n}').digest('hex')
  expect(decrypted(JSON.parse(sealed))).toBe(`{\n"__sign__":"${signature}",\n"price":1.50\n}`)
  expect(open(sealed)).toBe('{"price":1.50}')
})

test('any object comes back', async () => {
  await forAll(objectText, (text) => {
    expect(readObject(open(seal(text))).spelled).toEqual(readObject(text).spelled)
  })
})

test.each([
  ['plain', '{"n":1}', /not sealed/],
  ['binary', Buffer.from([0xff]), /not sealed/],
  ['signed but not encrypted', decrypted(FROM_PYTHON), /not sealed/],
  ['encrypted but not signed', envelopeOf('{"n":1}'), /altered/],
  ['altered', envelopeOf(decrypted(FROM_PYTHON).replace('10.0', '99.0')), /altered/],
  ['wrongly keyed', seal('{}', eventhiveSealer(['other'])), /another secret/],
  ['short of an IV', JSON.stringify({ ...FROM_PYTHON, iv: 'AAAA' }), /damaged/],
])('refuses a message that is %s', (_, sealed, reason) => {
  expect(() => open(sealed)).toThrow(refusal(reason))
})

test('a repeated key cannot bring in a value that was not signed', () => {
  expect(open(envelopeOf(decrypted(FROM_PYTHON).replace('{', '{"n":"forged",')))).toBe(OPENED)
})

test('refuses to seal a payload whose key the signature would replace', () => {
  expect(() => seal('{"__sign__":"mine"}')).toThrow(refusal(/__sign__/))
})

test('of several secrets the first seals and any opens', () => {
  const rotated = eventhiveSealer(['new', SECRET])
  expect(open(seal('{}'), rotated)).toBe('{}')
  expect(open(seal('{}', rotated), eventhiveSealer(['new']))).toBe('{}')
})

test('refuses an empty secret', () => {
  expect(() => eventhiveSealer([''])).toThrow(refusal(/empty/, 'usage'))
})
