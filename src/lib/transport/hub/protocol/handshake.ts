// Headers carry the negotiation because a WebSocket client must fail when the server ignores its
// subprotocol, and eventhive's server ignores them all.

import { isObject } from '../../../values/objects.js'

/** The client lists the versions of hivectl's frames that it speaks, and the hub answers with one. */
export const VERSION_HEADER = 'hivectl-protocol'
export const VERSION = '1'

/** The largest frame that the hub takes, in bytes. */
export const MAX_FRAME_HEADER = 'hivectl-max-frame'

/** Also the limit of eventhive's server, which does not announce it. */
export const DEFAULT_MAX_FRAME = 16 * 1024 * 1024
export const SMALLEST_MAX_FRAME = 1024
export const LARGEST_MAX_FRAME = 64 * 1024 * 1024

/** A frame that breaks the protocol. The text never quotes the frame, and fits a close frame. */
export class MalformedFrame extends Error {}

/** The fields of a JSON object. */
export function parseObject(json: string): Record<string, unknown> {
  let value: unknown
  try {
    value = JSON.parse(json)
  } catch {
    throw new MalformedFrame('a frame is not JSON')
  }
  if (!isObject(value)) throw new MalformedFrame('a frame is not a JSON object')
  return value
}
