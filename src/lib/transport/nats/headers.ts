// The server passes on any header name, but the client throws on reading one with a space or an accent.
import type { Msg } from '@nats-io/transport-node'
import { collectHeaders, type MessageHeaders } from '../../message/headers.js'
import { asBuffer } from '../../message/payload.js'

/** The status with which the server answers a request that nobody subscribes to. */
export const NO_RESPONDERS = 503

export function headersOf(message: Msg): MessageHeaders | undefined {
  try {
    const { headers } = message
    if (!headers || headers.keys().length === 0) return undefined
    return Object.setPrototypeOf(Object.fromEntries(headers), null)
  } catch {
    // The client has no public way to the bytes that came before the payload.
    const { _rdata: whole } = message as Msg & { _rdata: Uint8Array }
    return parseHeaderBlock(whole.subarray(0, whole.length - message.data.length))
  }
}

/** The code of a status message from the server, or 0 for any other message. */
export function statusOf(message: Msg): number {
  try {
    return message.headers?.code ?? 0
  } catch {
    return 0
  }
}

/** Reads `NATS/1.0` and the `Name: value` lines after it. */
export function parseHeaderBlock(block: Uint8Array): MessageHeaders | undefined {
  const lines = asBuffer(block).toString().split('\r\n').slice(1)
  const pairs = lines.flatMap((line): [string, string][] => {
    const colon = line.indexOf(':')
    return colon < 0 ? [] : [[line.slice(0, colon), line.slice(colon + 1).trim()]]
  })
  return pairs.length > 0 ? collectHeaders(pairs) : undefined
}
