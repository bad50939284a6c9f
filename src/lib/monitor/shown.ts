import type { MessagePath } from '../bus/path.js'
import { hasCode } from '../errors.js'
import { headerPairs } from '../message/headers.js'
import type { ReceivedMessage } from '../message/message.js'
import type { Recordable } from '../message/record.js'

/** The most that one list of messages holds. */
export const MOST_KEPT = { messages: 5000, bytes: 16 * 2 ** 20 }

/** A message for people. One that does not open has its bytes as they travelled, and says why. */
export interface Shown extends Recordable {
  unopened?: string
}

export function show(path: MessagePath, wire: ReceivedMessage): Shown {
  try {
    return path.inbound(wire)
  } catch (error) {
    if (!hasCode(error, 'invalid_message')) throw error
    return { ...wire, topic: path.userTopic(wire.topic), unopened: error.message }
  }
}

/** Roughly the bytes that keeping a message costs. */
export function weightOf({ topic, payload, headers }: ReceivedMessage): number {
  let weight = topic.length + payload.length
  if (headers) for (const [name, value] of headerPairs(headers)) weight += name.length + value.length
  return weight
}
