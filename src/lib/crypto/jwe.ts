// Compact JWE (RFC 7516) with direct AES-256-GCM: header..iv.ciphertext.tag
import { createCipheriv, createDecipheriv } from 'node:crypto'
import { asBuffer, viewPayload } from '../message/payload.js'
import { decodeExactly, ivSource } from './bytes.js'
import { alteredOrForeign, movedFrom, unopened } from './failures.js'
import { type JweKey, jweKey } from './jwe-key.js'
import type { Sealer, Secrets } from './sealer.js'

const CIPHER = 'aes-256-gcm'
const IV_BYTES = 12
const TAG_BYTES = 16

interface Header {
  kid: unknown
  topic: string
}

interface Parts {
  /** The header as it travelled, which the tag covers. */
  header: string
  iv: Buffer
  ciphertext: Buffer
  tag: Buffer
}

export async function jweSealer([first, ...others]: Secrets): Promise<Sealer> {
  const keys = await Promise.all([jweKey(first), ...others.map(jweKey)])
  const [{ id: kid, key }] = keys
  const nextIv = ivSource(IV_BYTES)
  const headerFor = rememberingLast((topic) =>
    Buffer.from(JSON.stringify({ alg: 'dir', enc: 'A256GCM', kid, topic })).toString('base64url'),
  )
  const headerOf = rememberingLast(readHeader)

  return {
    seal(payload, topic) {
      const header = headerFor(topic)
      const iv = nextIv()
      const cipher = createCipheriv(CIPHER, key, iv).setAAD(Buffer.from(header, 'latin1'))
      const ciphertext = cipher.update(payload).toString('base64url')
      cipher.final()
      const tag = cipher.getAuthTag().toString('base64url')
      return Buffer.from(`${header}..${iv.toString('base64url')}.${ciphertext}.${tag}`, 'latin1')
    },

    open(sealed, topic) {
      const parts = split(sealed)
      const header = headerOf(parts.header)
      // Other programs may leave the key id out, or have their own.
      const named = keys.find(({ id }) => id === header.kid)
      for (const candidate of named ? [named] : keys) {
        const payload = decrypt(parts, candidate)
        if (!payload) continue
        if (header.topic !== topic) throw movedFrom(header.topic)
        return payload
      }
      throw named ? unopened('it was altered after it was sealed') : alteredOrForeign()
    },
  }
}

function split(sealed: Uint8Array): Parts {
  const [header = '', wrappedKey, ...rest] = asBuffer(sealed).toString('latin1').split('.', 6)
  // The base64 of any JSON object starts with e.
  if (rest.length !== 3 || !/^e[\w-]+$/.test(header)) throw unopened('it is not sealed as a JWE')
  if (wrappedKey !== '') throw otherAlgorithm()
  const [iv, ciphertext, tag] = rest.map((part) => decodeExactly(part, 'base64url'))
  if (iv?.length !== IV_BYTES || !ciphertext || tag?.length !== TAG_BYTES) throw damaged()
  return { header, iv, ciphertext, tag }
}

function readHeader(encoded: string): Header {
  const view = viewPayload(Buffer.from(encoded, 'base64url'))
  if (view.kind !== 'json' || view.value === null) throw damaged()
  const { alg, enc, zip, crit, kid, topic } = view.value as Record<string, unknown>
  if (alg !== 'dir' || enc !== 'A256GCM' || zip !== undefined || crit !== undefined) throw otherAlgorithm()
  if (typeof topic !== 'string') throw unopened('its JWE header names no topic')
  return { kid, topic }
}

function decrypt({ header, iv, ciphertext, tag }: Parts, { key }: JweKey): Buffer | undefined {
  const decipher = createDecipheriv(CIPHER, key, iv).setAAD(Buffer.from(header, 'latin1')).setAuthTag(tag)
  const payload = decipher.update(ciphertext)
  try {
    decipher.final()
    return payload
  } catch {
    return undefined
  }
}

/** Messages come in runs on one topic, and so with one header. */
function rememberingLast<T>(compute: (text: string) => T): (text: string) => T {
  let last: { text: string; result: T } | undefined
  return (text) => {
    if (last?.text !== text) last = { text, result: compute(text) }
    return last.result
  }
}

function damaged(): Error {
  return unopened('its JWE is damaged, or not dir with A256GCM')
}

function otherAlgorithm(): Error {
  return unopened('its JWE is not dir with A256GCM, or uses zip or crit')
}
