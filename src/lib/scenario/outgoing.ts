import type { Connection } from '../bus/connection.js'
import { storedMode } from '../bus/mode.js'
import { publish, storeWire } from '../bus/publish.js'
import { toHeaders } from '../message/headers.js'
import type { PlainMessage } from '../message/message.js'
import { formatExact } from './exact.js'
import type { Outgoing } from './format/parts.js'

/** Resolves once the broker has the message. `persistent` is for a message that does not say. */
export async function send(
  connection: Connection,
  outgoing: Outgoing,
  persistent: boolean | undefined,
): Promise<void> {
  const message = plainMessage(outgoing)
  if (storedMode(connection, 'publish', outgoing.persistent ?? persistent))
    await storeWire(connection, connection.path.outbound(message))
  else await publish(connection, message)
}

export function plainMessage(outgoing: Outgoing): PlainMessage {
  const { topic, headers, meta } = outgoing
  return { topic, payload: payloadOf(outgoing), headers: toHeaders(headers), meta }
}

export function payloadOf({ data, text = '' }: Pick<Outgoing, 'data' | 'text'>): Uint8Array {
  return Buffer.from(data === undefined ? text : formatExact(data))
}
