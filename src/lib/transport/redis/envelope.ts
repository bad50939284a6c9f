// Pub/Sub carries a payload alone, so headers and a reply address go on a line before it:
// `hivectl/1 {"headers":{"Trace":["a"]},"reply":"_INBOX.x"}`, a line feed, then the payload's bytes.
import { toHeaders } from '../../message/headers.js'
import type { WireMessage } from '../../message/message.js'

const MARK = 'hivectl/1 '
/** How an envelope of any version starts. */
const RESERVED = /^hivectl\/\d{1,3} \{/
const LOWERCASE_H = 0x68

/** What a message has besides its topic and payload. */
export type Extras = Pick<WireMessage, 'headers' | 'replyTo'>

/** The bytes to publish: the payload itself, unless it has extras or would be mistaken for an envelope. */
export function wrap(message: WireMessage): Uint8Array {
  const { payload, headers, replyTo } = message
  if (!headers && !replyTo && !looksWrapped(payload)) return payload
  return Buffer.concat([Buffer.from(`${MARK}${encodeExtras(message)}\n`), payload])
}

/** Whatever is not a well-formed envelope of this version is a plain payload. */
export function unwrap(bytes: Buffer): Omit<WireMessage, 'topic'> {
  const isMarked = bytes[0] === LOWERCASE_H && bytes.toString('latin1', 0, MARK.length + 1) === `${MARK}{`
  const end = isMarked ? bytes.indexOf('\n') : -1
  const extras = end !== -1 && decodeExtras(bytes.toString('utf8', MARK.length, end))
  return extras ? { ...extras, payload: bytes.subarray(end + 1) } : { payload: bytes }
}

export function encodeExtras({ headers, replyTo }: Extras): string {
  return JSON.stringify({ headers, reply: replyTo })
}

/** Undefined for text that `encodeExtras` could not have written. Unknown keys are ignored. */
export function decodeExtras(json: string): Extras | undefined {
  try {
    const { headers = {}, reply } = JSON.parse(json)
    if (typeof headers !== 'object' || Array.isArray(headers)) return undefined
    if (reply !== undefined && typeof reply !== 'string') return undefined
    return { headers: toHeaders(headers), replyTo: reply || undefined }
  } catch {
    return undefined
  }
}

function looksWrapped(payload: Uint8Array): boolean {
  return payload[0] === LOWERCASE_H && RESERVED.test(String.fromCharCode(...payload.subarray(0, 16)))
}
