import type { Connector } from '../config/connector.js'
import type { Sealer } from '../crypto/sealer.js'
import type { Dialect } from '../dialect/dialect.js'
import { loadDialect } from '../dialect/load.js'
import { create as raw } from '../dialect/raw.js'
import { reachOf } from '../dialect/reach.js'
import { HiveError } from '../errors.js'
import {
  ERROR_CODE_HEADER,
  ERROR_HEADER,
  firstHeader,
  ID_HEADER,
  type MessageHeaders,
  withHeaders,
  withId,
} from '../message/headers.js'
import type { OpenedMessage, PlainMessage, ReceivedMessage, WireMessage } from '../message/message.js'
import { checkName, checkTopic, TopicPattern } from '../message/topic.js'
import type { SchemaGuard } from '../schema/guard.js'

/** The one way out (schema, dialect, tenant, seal) and its reverse, the one way in. */
export class MessagePath {
  readonly dialect: Dialect
  /** Set where messages are checked against schemas. */
  schemas: SchemaGuard | undefined
  readonly #sealer: Sealer | undefined
  readonly #tenant: string | undefined
  readonly #tenantPrefix: string
  #checkedTopic: string | undefined

  static async create({ dialect: name, dialectOptions, secrets, tenant }: Connector): Promise<MessagePath> {
    if (tenant !== undefined) checkName('tenant', tenant)
    const dialect = await loadDialect(name, dialectOptions)
    const [first, ...others] = secrets ?? []
    const sealer = first === undefined ? undefined : await dialect.sealer([first, ...others])
    return new MessagePath(dialect, sealer, tenant)
  }

  private constructor(dialect: Dialect, sealer: Sealer | undefined, tenant: string | undefined) {
    this.dialect = dialect
    this.#sealer = sealer
    this.#tenant = tenant
    this.#tenantPrefix = tenant === undefined ? '' : `${tenant}${dialect.separator}`
  }

  under(tenant: string): MessagePath {
    checkName('tenant', tenant)
    return Object.assign(new MessagePath(this.dialect, this.#sealer, tenant), { schemas: this.schemas })
  }

  /** The same tenant and schemas with no envelope, for a dialect's own calls. */
  bare(): MessagePath {
    return Object.assign(new MessagePath(raw({}), undefined, this.#tenant), { schemas: this.schemas })
  }

  /** What to ask the broker for, to get the user's `topic`. */
  pattern(topic: string): TopicPattern {
    // Checked alone first, so that an error quotes what the user wrote.
    const asked = new TopicPattern(topic, this.dialect.separator)
    const { text, separator } = this.dialect.routing?.toWire(asked) ?? asked
    return new TopicPattern(this.#tenantPrefix + text, separator)
  }

  /** As `pattern`, for what destroys messages. Throws `usage` when it would bring other topics too. */
  exactPattern(topic: string): TopicPattern {
    const asked = new TopicPattern(topic, this.dialect.separator)
    const reach = reachOf(this.dialect, asked)
    if (asked.covers(reach)) return this.pattern(topic)
    throw new HiveError('usage', `the broker cannot tell ${topic} from the rest of ${reach.text}`, {
      hint: `Give ${reach.text}, if all of it is meant.`,
    })
  }

  /** Where `pattern` brings more than was asked for, the test of what was. A broken message passes, to be reported. */
  selector(topics: readonly string[]): ((wire: WireMessage) => boolean) | undefined {
    if (!this.dialect.routing) return undefined
    const patterns = topics.map((topic) => new TopicPattern(topic, this.dialect.separator))
    return (wire) => {
      const topic = this.topicOf(wire)
      return topic === undefined || (topic !== null && patterns.some((pattern) => pattern.matches(topic)))
    }
  }

  /** As `Routing.topicOf`. */
  topicOf(wire: WireMessage): string | null | undefined {
    const { routing } = this.dialect
    const topic = this.#withoutTenant(wire.topic)
    return routing ? routing.topicOf({ ...wire, topic }) : topic
  }

  /** A topic from a recording, moved under the tenant unless it is there already. */
  confine(wireTopic: string): string {
    return wireTopic.startsWith(this.#tenantPrefix) ? wireTopic : this.#tenantPrefix + wireTopic
  }

  /** The reverse of `pattern`, for a message that cannot be opened. */
  userTopic(wireTopic: string): string {
    const topic = this.#withoutTenant(wireTopic)
    return this.dialect.routing?.fromWire(topic) ?? topic
  }

  /** What the broker calls the user's group. No name holds an @, so no two tenants' groups meet. */
  group(name: string): string {
    checkName('group', name)
    return this.#tenant === undefined ? name : `${name}@${this.#tenant}`
  }

  outbound(message: PlainMessage): WireMessage {
    if (message.topic !== this.#checkedTopic) {
      checkTopic(message.topic, this.dialect.separator)
      this.#checkedTopic = message.topic
    }
    this.schemas?.outbound(message, 'schema')
    const wrapped = this.dialect.wrap(message)
    return this.#seal(this.#scopeId(wrapped), this.#tenantPrefix + wrapped.topic)
  }

  /** As `outbound`, for a message whose answer is awaited at `inbox`. */
  outboundRequest(message: PlainMessage, inbox: string): WireMessage & { replyTo: string } {
    const { replyHeader } = this.dialect
    const wire = { ...this.outbound(message), replyTo: inbox }
    return replyHeader ? { ...wire, headers: withHeaders(wire.headers, [[replyHeader, inbox]]) } : wire
  }

  /** Throws `invalid_message` for a message that does not open, decode or match its schema. */
  inbound(wire: ReceivedMessage): OpenedMessage {
    const message = this.#unwrap(wire, wire.topic, this.#open(wire))
    this.schemas?.inbound(message, 'schema')
    return message
  }

  /** An answer is wrapped like a message on the request's topic, and sealed for the inbox it goes to. */
  outboundReply(reply: PlainMessage, inbox: string): WireMessage {
    if (!reply.headers?.[ERROR_HEADER]) this.schemas?.outbound(reply, 'reply')
    return this.#seal(this.dialect.wrap(reply), inbox)
  }

  /** As `inbound`, and throws `remote_error` for an error reply or one that its schema refuses. */
  inboundReply(wire: ReceivedMessage, request: WireMessage): OpenedMessage {
    const payload = this.#open(wire)
    const failure = firstHeader(wire.headers, ERROR_HEADER)
    if (failure === undefined) {
      const reply = this.#unwrap(wire, request.topic, payload)
      this.schemas?.inbound(reply, 'reply')
      return reply
    }
    const code = firstHeader(wire.headers, ERROR_CODE_HEADER)
    throw new HiveError(
      'remote_error',
      `the service answered with an error${code ? ` (${code})` : ''}: ${failure}`,
      {
        hint: "See the service's own log.",
      },
    )
  }

  /** A stream remembers ids across its topics, so one tenant's id would otherwise drop another's message. */
  #scopeId(message: WireMessage): WireMessage {
    if (!this.#tenantPrefix) return message
    if (message.id !== undefined) return { ...message, id: this.#tenantPrefix + message.id }
    const id = firstHeader(message.headers, ID_HEADER)
    return id ? { ...message, headers: withId(message.headers, this.#tenantPrefix + id) } : message
  }

  #unscopeId(headers: MessageHeaders | undefined): MessageHeaders | undefined {
    const id = this.#tenantPrefix ? firstHeader(headers, ID_HEADER) : undefined
    return id?.startsWith(this.#tenantPrefix) ? withId(headers, id.slice(this.#tenantPrefix.length)) : headers
  }

  #withoutTenant(wireTopic: string): string {
    return wireTopic.slice(this.#tenantPrefix.length)
  }

  #seal(message: WireMessage, topic: string): WireMessage {
    if (!this.#sealer && topic === message.topic) return message
    return { ...message, topic, payload: this.#sealer?.seal(message.payload, topic) ?? message.payload }
  }

  #open({ payload, topic }: ReceivedMessage): Uint8Array {
    return this.#sealer?.open(payload, topic) ?? payload
  }

  #unwrap(wire: ReceivedMessage, wireTopic: string, opened: Uint8Array): OpenedMessage {
    const { topic, payload, headers, meta } = this.dialect.unwrap({
      topic: this.#withoutTenant(wireTopic),
      payload: opened,
      headers: this.#unscopeId(wire.headers),
    })
    const { replyHeader } = this.dialect
    // The broker's own reply address may be where a publisher waits for a stream's acknowledgement.
    const addressed = replyHeader ? { ...wire, replyTo: firstHeader(wire.headers, replyHeader) } : wire
    return { topic, payload, headers, meta, time: wire.time, seq: wire.seq, wire: addressed }
  }
}
