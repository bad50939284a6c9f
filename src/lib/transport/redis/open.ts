import type { OpenTransport } from '../transport.js'
import { RedisLink } from './link.js'
import { RedisTransport } from './transport.js'

export const open: OpenTransport = async (settings) => new RedisTransport(await RedisLink.open(settings))
