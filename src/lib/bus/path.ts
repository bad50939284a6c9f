import type { Connector } from '../config/connector.js'
import type { Sealer } from '../crypto/sealer.js'
import type { Dialect } from '../dialect/dialect.js'
import { loadDialect } from '../dialect/load.js'
import { HiveError } from '../errors.js'
import {
  ERROR_CODE_HEADER,
  ERROR_HEADER,
  firstHeader,
  ID_HEADER,
  type MessageHeaders,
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

  /** What to ask the broker for, to get the user's `topic`. */
  pattern(topic: string): TopicPattern {
    // Checked alone first, so that an error quotes what the user wrote.
    const { text, separator } = new TopicPattern(topic, this.dialect.separator)
    return new TopicPattern(this.#tenantPrefix + text, separator)
  }

  /** A topic from a recording, moved under the tenant unless it is there already. */
  confine(wireTopic: string): string {
    return wireTopic.startsWith(this.#tenantPrefix) ? wireTopic : this.#tenantPrefix + wireTopic
  }

  /** The reverse of `pattern`, for a message that cannot be opened. */
  userTopic(wireTopic: string): string {
    return wireTopic.slice(this.#tenantPrefix.length)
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
    const id = this.#tenantPrefix && firstHeader(message.headers, ID_HEADER)
    return id ? { ...message, headers: withId(message.headers, this.#tenantPrefix + id) } : message
  }

  #unscopeId(headers: MessageHeaders | undefined): MessageHeaders | undefined {
    const id = this.#tenantPrefix ? firstHeader(headers, ID_HEADER) : undefined
    return id?.startsWith(this.#tenantPrefix) ? withId(headers, id.slice(this.#tenantPrefix.length)) : headers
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
      topic: this.userTopic(wireTopic),
      payload: opened,
      headers: this.#unscopeId(wire.headers),
    })
    return { topic, payload, headers, meta, time: wire.time, seq: wire.seq, wire }
  }
}
