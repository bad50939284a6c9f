import { JetStreamApi } from '../../src/lib/transport/nats/api.js'
import { dial } from '../../src/lib/transport/nats/dial.js'
import { NatsLink } from '../../src/lib/transport/nats/link.js'
import { onEnd } from './cleanup.js'

/** JetStream's API on a connection of its own, whose bare client is `api.link.client`. */
export async function apiTo(url, options = {}) {
  const settings = {
    servers: [new URL(url)],
    connectTimeout: 30_000,
    reconnectWait: 50,
    maxReconnects: -1,
    pingInterval: 60_000,
    notify: () => {},
    ...options,
  }
  const link = new NatsLink(await dial(settings, url), settings, url)
  onEnd(() => link.close())
  return new JetStreamApi(link)
}

/** Creates a stream with JetStream's own fields, and resolves to the API that did it. */
export async function addStream(url, name, subjects, config = {}) {
  const api = await apiTo(url)
  await api.call(`STREAM.CREATE.${name}`, { name, subjects, ...config })
  return api
}
