import { isUtf8 } from 'node:buffer'

/** What a payload holds. For JSON, `value` has ordinary numbers and `text` their exact spelling. */
export type PayloadView =
  { kind: 'json'; text: string; value: unknown } | { kind: 'text'; text: string } | { kind: 'binary' }

/** A failed parse costs about as much as fifty good ones, so most other text is ruled out by its ends. */
const MAY_BE_JSON = /^\s*(?:[{["]|(?:-?\d[\d.eE+-]*|true|false|null)\s*$)/

export function viewPayload(payload: Uint8Array): PayloadView {
  if (!isUtf8(payload)) return { kind: 'binary' }
  const text = asBuffer(payload).toString()
  if (!MAY_BE_JSON.test(text)) return { kind: 'text', text }
  try {
    return { kind: 'json', text, value: JSON.parse(text) }
  } catch {
    return { kind: 'text', text }
  }
}

/** The same memory, with Buffer's methods. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
}
