import { randomBytes } from 'node:crypto'
import { encodeBatch, encodedSize } from '../protocol/batch.js'
import { MalformedFrame } from '../protocol/handshake.js'
import { type Call, dataJson, decodeRpc, encodeCall, encodeResponse, payloadOf } from '../protocol/rpc.js'
import type { EventhiveRoute, Exchange } from './exchange.js'
import type { Peer } from './peer.js'

/**
 * Serves a client that speaks eventhive's frames. Returns the way to forget it.
 * Unlike eventhive's server, it does not wait for the response to a notification.
 */
export function serveEventhive(peer: Peer, exchange: Exchange): () => void {
  const channel = newId()
  const routes = new Map<string, EventhiveRoute>()
  let notifications = 0

  const subscribe = (key: string): void => {
    if (routes.has(key)) return
    const ids = `"id":"${newId()}","subscriber_id":"${channel}"`
    const notify = (topic: string, data: string, sender: Peer): void => {
      const args = `{"subscription":{${ids},"topic":${JSON.stringify(topic)},"notifier_id":null},"data":${data}}`
      peer.send(encodeCall('notify', args, `${++notifications}`), sender)
    }
    const route = { topic: key, channel, notify }
    routes.set(key, route)
    exchange.addEventhive(route)
  }

  const unsubscribe = (topic: string): void => {
    const route = routes.get(topic)
    if (route) exchange.removeEventhive(route)
    routes.delete(topic)
  }

  const publish = (call: Call): void => {
    const payload = payloadOf(call)
    const origin = { notifier: call.args.notifier_id ?? channel, data: dataJson(call) }
    for (const topic of topicsOf(call)) {
      const message = { topic, payload }
      exchange.publish(encodeBatch([message], encodedSize(message)), peer, origin)
    }
  }

  const answer = (call: Call): string | boolean => {
    if (call.method === '_ping_' || call.method === 'ping') return 'pong'
    if (call.method === '_get_channel_id_') return channel
    if (call.method === 'publish') publish(call)
    else if (call.method === 'subscribe') topicsOf(call).forEach(subscribe)
    else if (call.method === 'unsubscribe') topicsOf(call).forEach(unsubscribe)
    else throw new MalformedFrame('a request names an unknown method')
    return true
  }

  peer.onFrame((frame) => {
    const { call } = decodeRpc(frame.toString())
    if (call) peer.send(encodeResponse(call, answer(call)))
  })

  return () => [...routes.keys()].forEach(unsubscribe)
}

/** One topic needs no list. */
function topicsOf({ args }: Call): string[] {
  const topics = [args.topics ?? []].flat()
  if (topics.every((topic) => typeof topic === 'string')) return topics
  throw new MalformedFrame('a topic is not text')
}

function newId(): string {
  return randomBytes(16).toString('hex')
}
