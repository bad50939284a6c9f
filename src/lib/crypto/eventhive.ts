// eventhive's envelope: a JSON object, signed with HMAC-SHA1 as Python writes it, then encrypted with AES-128-CTR.
import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  createSecretKey,
  type KeyObject,
} from 'node:crypto'
import { HiveError, hasCode } from '../errors.js'
import { viewPayload } from '../message/payload.js'
import { decodeExactly, ivSource, sameBytes } from './bytes.js'
import { alteredOrForeign, emptySecret, unopened } from './failures.js'
import { readObject } from './python-json/read.js'
import { type Members, onOneLine, writeObject } from './python-json/write.js'
import type { Sealer, Secrets } from './sealer.js'

const CIPHER = 'aes-128-ctr'
const KEY_BYTES = 16
const IV_BYTES = 16
const SIGNATURE = '__sign__'

/** Seals JSON objects only. It knows nothing of topics: the dialect checks the one in the signed metadata. */
export function eventhiveSealer([first, ...others]: Secrets): Sealer {
  const sealing = keyOf(first)
  const keys = [sealing, ...others.map(keyOf)]
  const nextIv = ivSource(IV_BYTES)

  return {
    seal(payload) {
      const { members, spelled } = readObject(payload)
      if (members.has(SIGNATURE)) {
        throw new HiveError(
          'invalid_message',
          `the payload has a key ${SIGNATURE}, where eventhive signs it`,
          {
            hint: 'Rename or remove that key.',
          },
        )
      }
      // A receiver writes the object again to verify it, so numbers may travel as the sender spelled them.
      spelled.set(SIGNATURE, signatureOf(members, sealing))
      const iv = nextIv()
      const ciphertext = createCipheriv(CIPHER, sealing, iv).update(writeObject(spelled), 'latin1')
      const envelope = `{"iv": "${iv.toString('base64')}", "ciphertext": "${ciphertext.toString('base64')}"}`
      return Buffer.from(envelope, 'latin1')
    },

    open(sealed) {
      const { iv, ciphertext } = readEnvelope(sealed)
      for (const key of keys) {
        const payload = verified(createDecipheriv(CIPHER, key, iv).update(ciphertext), key)
        if (payload) return payload
      }
      throw alteredOrForeign()
    },
  }
}

function keyOf(secret: string): KeyObject {
  if (secret === '') throw emptySecret()
  return createSecretKey(createHash('sha256').update(secret).digest().subarray(0, KEY_BYTES))
}

/** As a JSON string. */
function signatureOf(members: Members, key: KeyObject): string {
  return `"${createHmac('sha1', key).update(writeObject(members), 'latin1').digest('hex')}"`
}

function readEnvelope(sealed: Uint8Array): { iv: Buffer; ciphertext: Buffer } {
  const view = viewPayload(sealed)
  const fields = ((view.kind === 'json' && view.value) || {}) as Record<string, unknown>
  if (typeof fields.iv !== 'string' || typeof fields.ciphertext !== 'string') {
    throw unopened("it is not sealed in eventhive's envelope")
  }
  const iv = decodeExactly(fields.iv, 'base64')
  const ciphertext = decodeExactly(fields.ciphertext, 'base64')
  if (iv?.length !== IV_BYTES || !ciphertext) throw unopened('its envelope is damaged')
  return { iv, ciphertext }
}

/**
 * The object without its signature, if that is right. It is written afresh, so that what the signature does not
 * cover, such as the earlier value of a repeated key, goes no further.
 */
function verified(decrypted: Buffer, key: KeyObject): Buffer | undefined {
  try {
    const { members, spelled } = readObject(decrypted)
    const given = Buffer.from(members.get(SIGNATURE) ?? '')
    members.delete(SIGNATURE)
    spelled.delete(SIGNATURE)
    if (!sameBytes(given, Buffer.from(signatureOf(members, key)))) return undefined
    return Buffer.from(onOneLine(writeObject(spelled)), 'latin1')
  } catch (error) {
    // Where the parse failed would tell of the plain text, so every failure looks alike.
    if (hasCode(error, 'invalid_message')) return undefined
    throw error
  }
}
