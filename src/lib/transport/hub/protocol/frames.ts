// hivectl's own binary frames: a kind, a 32-bit id and a body. docs/hub.md has the layout.
import { HiveError } from '../../../errors.js'
import { TopicPattern } from '../../../message/topic.js'
import type { Route } from '../../router.js'
import { MalformedFrame, parseObject } from './handshake.js'

export const KIND = { publish: 1, subscribe: 2, unsubscribe: 3, done: 4, deliver: 5 } as const
export const FRAME_HEAD = 5

export interface Frame {
  kind: number
  /** Names a subscription, or a publish that awaits its `done`. */
  id: number
  body: Buffer
}

export function encodeFrame(kind: number, id: number, body: Uint8Array = Buffer.alloc(0)): Buffer {
  const frame = Buffer.allocUnsafe(FRAME_HEAD + body.length)
  frame[0] = kind
  frame.writeUInt32BE(id, 1)
  frame.set(body, FRAME_HEAD)
  return frame
}

export function decodeFrame(frame: Buffer): Frame {
  if (frame.length < FRAME_HEAD) throw new MalformedFrame('a frame is cut short')
  return { kind: frame.readUInt8(0), id: frame.readUInt32BE(1), body: frame.subarray(FRAME_HEAD) }
}

/** The body of `subscribe`. */
export function encodeRoute({ pattern, group }: Route): Buffer {
  return Buffer.from(JSON.stringify({ topic: pattern.text, separator: pattern.separator, group }))
}

export function decodeRoute(body: Buffer): Route {
  const { topic, separator, group } = parseObject(body.toString())
  const hasGroup = group === undefined || typeof group === 'string'
  if (typeof topic !== 'string' || typeof separator !== 'string' || !hasGroup) {
    throw new MalformedFrame('a subscription has a field that is not text')
  }
  try {
    return { pattern: new TopicPattern(topic, separator), group }
  } catch (error) {
    throw error instanceof HiveError ? new MalformedFrame('a subscription has an invalid topic') : error
  }
}

/** The body of `done`: the positions of the requests that nobody heard. */
export function encodePositions(positions: readonly number[]): Buffer {
  const body = Buffer.allocUnsafe(positions.length * 4)
  for (const [index, position] of positions.entries()) body.writeUInt32BE(position, index * 4)
  return body
}

export function decodePositions(body: Buffer): number[] {
  if (body.length % 4 !== 0) throw new MalformedFrame('a confirmation is cut short')
  return Array.from({ length: body.length / 4 }, (_, index) => body.readUInt32BE(index * 4))
}
