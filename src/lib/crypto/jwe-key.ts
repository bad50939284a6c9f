// Stored messages depend on every constant here. Another derivation needs another prefix or label.
import { createHmac, createSecretKey, type KeyObject, randomBytes, scrypt } from 'node:crypto'
import { HiveError } from '../errors.js'
import { decodeExactly } from './bytes.js'
import { emptySecret } from './failures.js'

const KEY_BYTES = 32
const KEY_PREFIX = 'hivekey1_'
/** Any version's prefix, so that a damaged key or a newer one is never taken for a passphrase. */
const LOOKS_LIKE_KEY = /^\s*hivekey\d+_/

/** Fixed, because both ends share nothing but the passphrase, and a salt in a message would let it order work. */
const SALT = 'hivectl-jwe-v1'
const COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 64 * 1024 * 1024 }
const ID_LABEL = 'hivectl-kid-v1'
const ID_BYTES = 9

export interface JweKey {
  /** Comes from the stretched key, so testing a guess against it costs as much as against a message. */
  id: string
  key: KeyObject
}

/** A generated key is used as it is. Any other secret is a passphrase, and is stretched. */
export async function jweKey(secret: string): Promise<JweKey> {
  if (secret === '') throw emptySecret()
  const bytes = LOOKS_LIKE_KEY.test(secret) ? readKey(secret.trim()) : await stretch(secret)
  const id = createHmac('sha256', bytes).update(ID_LABEL).digest().toString('base64url', 0, ID_BYTES)
  return { id, key: createSecretKey(bytes) }
}

export function generateJweKey(): string {
  return KEY_PREFIX + randomBytes(KEY_BYTES).toString('base64url')
}

function readKey(secret: string): Buffer {
  const bytes = decodeExactly(secret.slice(KEY_PREFIX.length), 'base64url')
  if (secret.startsWith(KEY_PREFIX) && bytes?.length === KEY_BYTES) return bytes
  throw new HiveError('usage', 'a secret starts like a generated key, but is not a valid one', {
    hint: `Copy it whole: ${KEY_PREFIX} and 43 more characters. "hivectl keygen" makes a new one.`,
  })
}

function stretch(passphrase: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(passphrase.normalize('NFC'), SALT, KEY_BYTES, COST, (error, key) =>
      error ? reject(error) : resolve(key),
    )
  })
}
