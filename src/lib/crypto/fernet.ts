// A Fernet token is the base64url of: version, time, IV, AES-128-CBC ciphertext, and the HMAC of all those.
import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto'
import { HiveError } from '../errors.js'
import { asBuffer } from '../message/payload.js'
import { decodeExactly, ivSource, padded, sameBytes } from './bytes.js'
import { alteredOrForeign, unopened } from './failures.js'
import type { Sealer, Secrets } from './sealer.js'

const CIPHER = 'aes-128-cbc'
const VERSION = 0x80
const KEY_BYTES = 32
const BLOCK_BYTES = 16
const MAC_BYTES = 32
const IV_START = 9
const CIPHERTEXT_START = IV_START + BLOCK_BYTES

interface FernetKey {
  signing: Buffer
  encryption: Buffer
}

/** A token's age is not checked, since a stored message may be read at any time. It is not bound to a topic. */
export function fernetSealer([first, ...others]: Secrets, nextIv = ivSource(BLOCK_BYTES)): Sealer {
  const sealing = readKey(first)
  const keys = [sealing, ...others.map(readKey)]

  return {
    seal(payload) {
      const start = Buffer.alloc(IV_START, VERSION)
      start.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 1000)), 1)
      const iv = nextIv()
      const cipher = createCipheriv(CIPHER, sealing.encryption, iv)
      const signed = Buffer.concat([start, iv, cipher.update(payload), cipher.final()])
      return Buffer.from(padded(Buffer.concat([signed, macOf(signed, sealing)]).toString('base64url')))
    },

    open(sealed) {
      const token = decodeExactly(asBuffer(sealed).toString('latin1'), 'base64url')
      if (token?.[0] !== VERSION || token.length < CIPHERTEXT_START + BLOCK_BYTES + MAC_BYTES) {
        throw unopened('it is not sealed as a Fernet token')
      }
      const signed = token.subarray(0, -MAC_BYTES)
      const key = keys.find((candidate) => sameBytes(macOf(signed, candidate), token.subarray(-MAC_BYTES)))
      if (!key) throw alteredOrForeign()
      const decipher = createDecipheriv(CIPHER, key.encryption, signed.subarray(IV_START, CIPHERTEXT_START))
      try {
        return Buffer.concat([decipher.update(signed.subarray(CIPHERTEXT_START)), decipher.final()])
      } catch {
        throw unopened('its Fernet token is badly padded')
      }
    },
  }
}

export function generateFernetKey(): string {
  return padded(randomBytes(KEY_BYTES).toString('base64url'))
}

/** Takes either base64 alphabet, as Python's `cryptography` does. */
function readKey(secret: string): FernetKey {
  const bytes = decodeExactly(secret.trim(), 'base64url') ?? decodeExactly(secret.trim(), 'base64')
  if (bytes?.length !== KEY_BYTES) {
    throw new HiveError(
      'usage',
      'a secret is not a Fernet key, which is 32 bytes as 44 characters of base64',
      {
        hint: 'Use the key that the other programs use, or make one with "hivectl keygen --type fernet".',
      },
    )
  }
  return { signing: bytes.subarray(0, KEY_BYTES / 2), encryption: bytes.subarray(KEY_BYTES / 2) }
}

function macOf(signed: Buffer, { signing }: FernetKey): Buffer {
  return createHmac('sha256', signing).update(signed).digest()
}
