import type { WireMessage } from '../../../message/message.js'
import type { Capabilities } from '../../capabilities.js'
import { noResponder, tooLarge } from '../../failures.js'
import type { Refusal } from '../../transport.js'
import { decodeBatch, encodeBatch, encodedSize } from '../protocol/batch.js'
import {
  decodeFrame,
  decodePositions,
  encodeFrame,
  encodeRoute,
  FRAME_HEAD,
  KIND,
} from '../protocol/frames.js'
import { MalformedFrame } from '../protocol/handshake.js'
import type { Link } from './link.js'
import type { ClientRoute, Session } from './session.js'

/** Large enough to make a frame's cost negligible, and small enough for the hub to pace a publisher. */
const BATCH_BYTES = 256 * 1024

/** hivectl's own frames, which carry everything. */
export class NativeSession implements Session {
  readonly link: Link
  readonly capabilities: Capabilities = { binary: true, headers: true, replies: true, groups: true }
  readonly #maxBody: number
  readonly #routes = new Map<number, ClientRoute>()
  readonly #ids = new Map<ClientRoute, number>()

  constructor(link: Link, maxFrame: number) {
    this.link = link
    this.#maxBody = maxFrame - FRAME_HEAD
    link.onFrame((frame) => this.#read(frame))
  }

  async publish(messages: readonly WireMessage[]): Promise<Refusal[]> {
    const batchBytes = Math.min(BATCH_BYTES, this.#maxBody)
    const refusals: Refusal[] = []
    const sent: Promise<Refusal[]>[] = []
    let first = 0
    let bytes = 0
    const sendUpTo = (end: number): void => {
      if (end > first) sent.push(this.#send(messages.slice(first, end), bytes, first))
      first = end
      bytes = 0
    }
    messages.forEach((message, index) => {
      const size = encodedSize(message)
      if (bytes + size > batchBytes) sendUpTo(index)
      if (size <= this.#maxBody) {
        bytes += size
      } else {
        refusals.push({ index, error: tooLarge(size, this.#maxBody) })
        first++
      }
    })
    sendUpTo(messages.length)
    return refusals.concat(...(await Promise.all(sent))).sort((a, b) => a.index - b.index)
  }

  async subscribe(route: ClientRoute): Promise<void> {
    const id = this.link.nextId()
    this.#routes.set(id, route)
    this.#ids.set(route, id)
    await this.link.call(id, encodeFrame(KIND.subscribe, id, encodeRoute(route)))
  }

  unsubscribe(route: ClientRoute): void {
    const id = this.#ids.get(route)
    if (id === undefined) return
    this.#ids.delete(route)
    this.#routes.delete(id)
    this.link.send(encodeFrame(KIND.unsubscribe, id))
  }

  async #send(batch: WireMessage[], bytes: number, offset: number): Promise<Refusal[]> {
    const id = this.link.nextId()
    const unheard = (await this.link.call(
      id,
      encodeFrame(KIND.publish, id, encodeBatch(batch, bytes)),
    )) as number[]
    return unheard.flatMap((position) => {
      const request = batch[position]
      return request ? [{ index: offset + position, error: noResponder(request.topic) }] : []
    })
  }

  #read(frame: Buffer): void {
    const { kind, id, body } = decodeFrame(frame)
    if (kind === KIND.done) {
      this.link.answer(id, decodePositions(body))
    } else if (kind === KIND.deliver) {
      // Looked up each time, since a receiver may close its subscription in mid-batch.
      for (const message of decodeBatch(body, Date.now())) this.#routes.get(id)?.receiver.message(message)
    } else {
      throw new MalformedFrame('a frame is of an unknown kind')
    }
  }
}
