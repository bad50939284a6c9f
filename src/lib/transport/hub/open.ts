import type { OpenTransport } from '../transport.js'
import { dial } from './client/dial.js'
import { HubTransport } from './client/transport.js'

export const open: OpenTransport = async (settings) => {
  const label = `the hub at ${settings.address}`
  return new HubTransport(await dial(settings, label), settings, label)
}
