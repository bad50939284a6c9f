import type { OpenTransport } from '../transport.js'
import { dial } from './dial.js'
import { NatsLink } from './link.js'
import { NatsTransport } from './transport.js'

export const open: OpenTransport = async (settings) => {
  const label = `NATS at ${settings.address}`
  return new NatsTransport(new NatsLink(await dial(settings, label), settings, label))
}
