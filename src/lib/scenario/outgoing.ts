import type { Connection } from '../bus/connection.js'
import { publish, storeWire } from '../bus/publish.js'
import { toHeaders } from '../message/headers.js'
import type { PlainMessage } from '../message/message.js'
import { formatExact } from './exact.js'
import type { Outgoing } from './format/parts.js'

/** Resolves once the broker has the message. `persistent` is for a message that does not say. */
export async function send(connection: Connection, outgoing: Outgoing, persistent: boolean): Promise<void> {
  const message = plainMessage(outgoing)
  if (outgoing.persistent ?? persistent) await storeWire(connection, connection.path.outbound(message))
  else await publish(connection, message)
}

export function plainMessage(outgoing: Outgoing): PlainMessage {
  return { topic: outgoing.topic, payload: payloadOf(outgoing), headers: toHeaders(outgoing.headers) }
}

export function payloadOf({ data, text = '' }: Pick<Outgoing, 'data' | 'text'>): Uint8Array {
  return Buffer.from(data === undefined ? text : formatExact(data))
}
