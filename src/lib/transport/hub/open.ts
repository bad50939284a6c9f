import type { OpenTransport } from '../transport.js'
import { dial } from './client/dial.js'
import { HubTransport } from './client/transport.js'

export const open: OpenTransport = async (settings) => new HubTransport(await dial(settings), settings)
