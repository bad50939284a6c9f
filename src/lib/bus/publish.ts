import { HiveError } from '../errors.js'
import { withId } from '../message/headers.js'
import type { PlainMessage, WireMessage } from '../message/message.js'
import type { AppendOptions, Receipt } from '../transport/store.js'
import type { Connection } from './connection.js'

/** Resolves once the broker has taken the message. */
export async function publish(connection: Connection, message: PlainMessage): Promise<void> {
  await sendWire(connection, connection.path.outbound(message))
}

/** Sends one wire message, and throws the broker's refusal. */
export async function sendWire(connection: Connection, message: WireMessage): Promise<void> {
  const [refusal] = await connection.transport.publish([message])
  if (refusal) throw refusal.error
}

/** Stores one wire message, and throws the broker's refusal. */
export async function storeWire(
  connection: Connection,
  message: WireMessage,
  options?: AppendOptions,
): Promise<Receipt> {
  const [outcome] = await (await connection.store()).append([storable(message)], options)
  if (outcome instanceof HiveError) throw outcome
  return outcome as Receipt
}

/** With its id in the header where a store looks for it. */
export function storable(message: WireMessage): WireMessage {
  return message.id === undefined ? message : { ...message, headers: withId(message.headers, message.id) }
}
