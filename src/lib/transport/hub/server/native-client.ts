import { decodeFrame, decodeRoute, encodeFrame, encodePositions, KIND } from '../protocol/frames.js'
import { MalformedFrame } from '../protocol/handshake.js'
import type { Exchange, NativeRoute } from './exchange.js'
import type { Peer } from './peer.js'

/** Serves a client that speaks hivectl's frames. Returns the way to forget it. */
export function serveNative(peer: Peer, exchange: Exchange): () => void {
  const routes = new Map<number, NativeRoute>()

  const unsubscribe = (id: number): void => {
    const route = routes.get(id)
    if (route) exchange.native.remove(route)
    routes.delete(id)
  }

  peer.onFrame((frame) => {
    const { kind, id, body } = decodeFrame(frame)
    if (kind === KIND.publish) {
      peer.send(encodeFrame(KIND.done, id, encodePositions(exchange.publish(body, peer))))
    } else if (kind === KIND.subscribe) {
      const route = { ...decodeRoute(body), peer, id }
      unsubscribe(id)
      routes.set(id, route)
      exchange.native.add(route)
      peer.send(encodeFrame(KIND.done, id))
    } else if (kind === KIND.unsubscribe) {
      unsubscribe(id)
    } else {
      throw new MalformedFrame('a frame is of an unknown kind')
    }
  })

  return () => [...routes.keys()].forEach(unsubscribe)
}
