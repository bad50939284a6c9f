import { isUtf8 } from 'node:buffer'
import { type Route, Router } from '../../router.js'
import { type Slot, scanBatch } from '../protocol/batch.js'
import { encodeFrame, KIND } from '../protocol/frames.js'
import { ALL_TOPICS } from '../protocol/rpc.js'
import type { Peer } from './peer.js'

/** A subscription of a client that speaks hivectl's frames. */
export interface NativeRoute extends Route {
  peer: Peer
  id: number
}

/** A subscription of a client that speaks eventhive's. Its topic is exact, whatever characters it holds. */
export interface EventhiveRoute {
  topic: string
  channel: string
  /** `data` is JSON text. */
  notify(topic: string, data: string, sender: Peer): void
}

/** What only a publisher on eventhive's protocol says about its message. */
export interface EventhiveOrigin {
  /** The channel that does not get it. */
  notifier: unknown
  /** JSON text, which may be of any type. */
  data: string
}

/** Neighbouring messages of a batch that go to one subscription, and so leave as one frame. */
interface Run {
  route: NativeRoute
  start: number
  end: number
}

/** Every subscription on a hub, and the way of a message to them. */
export class Exchange {
  readonly native = new Router<NativeRoute>()
  readonly #eventhive = new Map<string, Set<EventhiveRoute>>()

  addEventhive(route: EventhiveRoute): void {
    this.#eventhive.set(
      route.topic,
      (this.#eventhive.get(route.topic) ?? new Set<EventhiveRoute>()).add(route),
    )
  }

  removeEventhive(route: EventhiveRoute): void {
    const routes = this.#eventhive.get(route.topic)
    routes?.delete(route)
    if (routes?.size === 0) this.#eventhive.delete(route.topic)
  }

  /** Forwards a batch, or none of it when it is malformed. Returns the positions of the requests that nobody heard. */
  publish(batch: Buffer, sender: Peer, origin?: EventhiveOrigin): number[] {
    const unheard: number[] = []
    const runs = new Map<Peer, Run>()
    const send = ({ route, start, end }: Run): void =>
      route.peer.send(encodeFrame(KIND.deliver, route.id, batch.subarray(start, end)), sender)

    for (const [position, slot] of scanBatch(batch).entries()) {
      const routes = this.native.match(slot.topic)
      for (const route of routes) {
        const run = runs.get(route.peer)
        if (run?.route === route && run.end === slot.start) {
          run.end = slot.end
        } else {
          if (run) send(run)
          runs.set(route.peer, { route, start: slot.start, end: slot.end })
        }
      }
      const notified = this.#eventhive.size > 0 && this.#notify(batch, slot, sender, origin)
      const isRequest = slot.headersStart > slot.replyStart
      if (isRequest && routes.length === 0 && !notified) unheard.push(position)
    }
    for (const run of runs.values()) send(run)
    return unheard
  }

  /** Tells whether anyone got it. eventhive's frames have no room for headers, and none at all for binary. */
  #notify(
    batch: Buffer,
    { topic, payloadStart, end }: Slot,
    sender: Peer,
    origin?: EventhiveOrigin,
  ): boolean {
    const routes = [...new Set([topic, ALL_TOPICS])]
      .flatMap((key) => [...(this.#eventhive.get(key) ?? [])])
      .filter(({ channel }) => channel !== origin?.notifier)
    const payload = batch.subarray(payloadStart, end)
    if (routes.length === 0 || !isUtf8(payload)) return false
    const data = origin?.data ?? JSON.stringify(payload.toString())
    for (const route of routes) route.notify(topic, data, sender)
    return true
  }
}
