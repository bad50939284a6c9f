import type { Connection } from '../bus/connection.js'
import { HiveError, messageOf } from '../errors.js'
import { firstHeader, ID_HEADER } from '../message/headers.js'
import type { OpenedMessage } from '../message/message.js'
import { asBuffer } from '../message/payload.js'
import { checks } from '../schema/apply.js'
import { mismatch, noSchema } from '../schema/failures.js'
import type { Direction, Part, SchemaOptions } from '../schema/types.js'
import { formatSize } from '../units/size.js'
import { withoutKey } from '../values/objects.js'
import type { Message } from './bus.js'
import { type EventDeclaration, isDeclaration, type Target } from './declarations.js'
import { untyped } from './serializers/untyped.js'
import { type Checked, type Validator, validatorFor, valueToSend } from './validator.js'

const NO_HEADERS = Object.freeze(Object.create(null))

interface Rules {
  /** An executor has none. */
  connection?: Connection
  schemas: SchemaOptions
}

export function topicOf(target: Target): string {
  if (typeof target === 'string') return target
  if (isDeclaration(target)) return target.name
  throw notTarget()
}

/** Turns values into payloads and back, by a declaration's serializer and schemas. */
export class Codec {
  readonly #event: EventDeclaration | undefined
  readonly #validators: Record<Part, Validator | undefined>
  readonly #rules: Rules

  /** With no declaration, it is the codec of topics given as text. */
  static async create(event: EventDeclaration | undefined, rules: Rules): Promise<Codec> {
    const schema = event?.schema && (await validatorFor(event.schema, event.name))
    const reply = event?.reply && (await validatorFor(event.reply, event.name))
    return new Codec(event, { schema, reply }, rules)
  }

  private constructor(
    event: EventDeclaration | undefined,
    validators: Record<Part, Validator | undefined>,
    rules: Rules,
  ) {
    this.#event = event
    this.#validators = validators
    this.#rules = rules
  }

  /** Rejects with `invalid_message` or `too_large`. */
  async encode(topic: string, data: unknown, part: Part = 'schema'): Promise<Uint8Array> {
    const validator = this.#validator(topic, part, 'outbound')
    const value = validator
      ? await valueToSend(validator, data, (checked) => valid(checked, topic, part))
      : data
    const payload = attempt('encode', topic, () => (this.#event?.serializer ?? untyped).encode(value))
    const limit = part === 'schema' ? this.#event?.limits?.maxMessageSize : undefined
    if (limit !== undefined && payload.length > limit) {
      const message = `the message has ${formatSize(payload.length)}, and ${topic} takes ${formatSize(limit)}`
      throw new HiveError('too_large', message, { hint: 'Send less, or raise its maxMessageSize.' })
    }
    return payload
  }

  /** Throws `invalid_message`. It gives a promise only when the schema does, since a worker calls it for each message. */
  decode<Data>(opened: OpenedMessage, part: Part = 'schema'): Message<Data> | Promise<Message<Data>> {
    const { topic } = opened
    // Always a Buffer, so that a serializer that relies on one does not fail on the odd message.
    const payload = asBuffer(opened.payload)
    const validator = this.#validator(topic, part, 'inbound')
    const data = attempt('decode', topic, () => (this.#event?.serializer ?? untyped).decode(payload))
    if (!validator) return toMessage(opened, data)
    const checked = validator(withoutKey(data, this.#rules.connection?.path.dialect.ownKey))
    return checked instanceof Promise
      ? checked.then((later) => toMessage<Data>(opened, valid(later, topic, part)))
      : toMessage(opened, valid(checked, topic, part))
  }

  #validator(topic: string, part: Part, direction: Direction): Validator | undefined {
    const { schemas, connection } = this.#rules
    if (!checks(schemas, direction)) return undefined
    const validator = this.#validators[part]
    if (schemas.strict && !validator && part === 'schema' && !connection?.path.schemas?.knows(topic))
      throw noSchema(topic)
    return validator
  }
}

function valid(checked: Checked, topic: string, part: Part): unknown {
  if (checked.problems) throw mismatch(topic, part, checked.problems)
  return checked.value
}

function attempt<T>(action: 'encode' | 'decode', topic: string, convert: () => T): T {
  try {
    return convert()
  } catch (cause) {
    const hint =
      (cause instanceof HiveError && cause.hint) || "Check the data against the event's serializer."
    throw new HiveError('invalid_message', `cannot ${action} the data of ${topic}: ${messageOf(cause)}`, {
      cause,
      hint,
    })
  }
}

export function toMessage<Data>(
  { topic, payload, headers, time, seq, meta }: OpenedMessage,
  data: unknown,
): Message<Data> {
  return {
    topic,
    data: data as Data,
    headers: headers ?? NO_HEADERS,
    id: firstHeader(headers, ID_HEADER),
    time: new Date(time),
    seq,
    meta,
    bytes: asBuffer(payload),
  }
}

function notTarget(): HiveError {
  return new HiveError('usage', 'the first argument is neither a topic nor an event', {
    hint: 'Give a topic as text, or what defineEvent returned.',
  })
}
