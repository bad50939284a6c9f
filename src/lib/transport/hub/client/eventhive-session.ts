import { isUtf8 } from 'node:buffer'
import { HiveError } from '../../../errors.js'
import type { WireMessage } from '../../../message/message.js'
import { asBuffer } from '../../../message/payload.js'
import { isObject } from '../../../values/objects.js'
import { type Capabilities, unsupported } from '../../capabilities.js'
import { tooLarge } from '../../failures.js'
import { Router } from '../../router.js'
import type { Refusal } from '../../transport.js'
import { MalformedFrame } from '../protocol/handshake.js'
import { ALL_TOPICS, type Call, decodeRpc, encodeCall, encodeResponse, payloadOf } from '../protocol/rpc.js'
import type { Link } from './link.js'
import type { ClientRoute, Session } from './session.js'

/** The server withholds a connection's own messages unless they name another sender. */
const NOTIFIER = 'hivectl'

/**
 * What eventhive's server speaks: text on exact topics. Wildcards subscribe to all topics and filter here.
 * It never unsubscribes, because fastapi-websocket-pubsub 0.3.1 hangs up on that call.
 */
export class EventhiveSession implements Session {
  readonly link: Link
  readonly capabilities: Capabilities = { binary: false, headers: false, replies: false, groups: false }
  readonly #maxFrame: number
  readonly #router = new Router<ClientRoute>()
  /** The hub's confirmation of each topic that it was asked for. */
  readonly #asked = new Map<string, Promise<void>>()
  /** A topic asked for by name also comes with all topics. This is the subscription whose copy counts. */
  readonly #sources = new Map<string, unknown>()

  constructor(link: Link, maxFrame: number) {
    this.link = link
    this.#maxFrame = maxFrame
    link.onFrame((frame) => this.#read(frame))
  }

  async publish(messages: readonly WireMessage[]): Promise<Refusal[]> {
    const errors = await Promise.all(messages.map((message) => this.#send(message)))
    return errors.flatMap((error, index) => (error ? [{ index, error }] : []))
  }

  async subscribe(route: ClientRoute): Promise<void> {
    if (route.group !== undefined) throw unsupported(this.link.label, 'groups')
    const topic = route.pattern.isLiteral && !this.#asked.has(ALL_TOPICS) ? route.pattern.text : ALL_TOPICS
    const confirmed = this.#asked.get(topic) ?? this.#ask(topic)
    this.#asked.set(topic, confirmed)
    this.#router.add(route)
    await confirmed
  }

  unsubscribe(route: ClientRoute): void {
    this.#router.remove(route)
  }

  async #ask(topic: string): Promise<void> {
    const id = this.link.nextId()
    const accepted = await this.link.call(
      id,
      encodeCall('subscribe', JSON.stringify({ topics: [topic] }), `${id}`),
    )
    if (accepted !== true) throw this.#refused('the subscription')
  }

  /** Resolves to the reason when the message is refused. */
  async #send(message: WireMessage): Promise<HiveError | undefined> {
    const lacking = lackingFor(message)
    if (lacking) return unsupported(this.link.label, lacking)
    // With `sync` the server reads nothing from us until every subscriber has answered. That paces a
    // publisher, but would leave it waiting for ever for our own answer as a subscriber.
    const sync = this.#asked.size === 0
    const data = asBuffer(message.payload).toString()
    const id = this.link.nextId()
    const args = JSON.stringify({ topics: [message.topic], data, sync, notifier_id: NOTIFIER })
    const frame = encodeCall('publish', args, `${id}`)
    const size = Buffer.byteLength(frame)
    if (size > this.#maxFrame) return tooLarge(size, this.#maxFrame)
    return (await this.link.call(id, frame)) === true ? undefined : this.#refused('the message')
  }

  #read(frame: Buffer): void {
    const { call, response } = decodeRpc(frame.toString())
    if (response) this.link.answer(Number(typeof response.id === 'string' && response.id), response.result)
    if (!call) return
    this.link.send(encodeResponse(call, call.method === '_ping_' ? 'pong' : 'None'))
    if (call.method === 'notify') this.#deliver(call)
  }

  #deliver(call: Call): void {
    const { subscription } = call.args
    if (!isObject(subscription) || typeof subscription.topic !== 'string') {
      throw new MalformedFrame('a notification has no topic')
    }
    const { topic, id } = subscription
    if (this.#asked.has(topic)) {
      if (!this.#sources.has(topic)) this.#sources.set(topic, id)
      if (this.#sources.get(topic) !== id) return
    }
    const payload = payloadOf(call)
    for (const { receiver } of this.#router.match(topic))
      receiver.message({ topic, payload, time: Date.now() })
  }

  #refused(what: string): HiveError {
    return new HiveError('refused', `${this.link.label} refused ${what}`, {
      hint: "The hub's log has the reason.",
    })
  }
}

function lackingFor({ payload, headers, replyTo }: WireMessage): keyof Capabilities | undefined {
  if (replyTo) return 'replies'
  if (headers && Object.keys(headers).length > 0) return 'headers'
  return isUtf8(payload) ? undefined : 'binary'
}
