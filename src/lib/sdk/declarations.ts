import { HiveError } from '../errors.js'
import { TopicPattern } from '../message/topic.js'
import { announce } from '../modules/announce.js'
import type { Schema } from '../schema/types.js'
import { type Serializer, serializers } from './serializers/index.js'

/** What an event's stream keeps. Past a limit the oldest messages go, and a larger message is refused. */
export interface EventLimits {
  /** Milliseconds. */
  readonly maxAge?: number | undefined
  readonly maxMessages?: number | undefined
  readonly maxBytes?: number | undefined
  /** Bytes. */
  readonly maxMessageSize?: number | undefined
}

/** Senders give `Input` and receivers get `Data`, which has its defaults. So too for the reply. */
export interface EventDeclaration<Input = unknown, Data = Input, ReplyInput = unknown, Reply = ReplyInput> {
  /** Its topic. */
  readonly name: string
  readonly description?: string | undefined
  readonly schema?: Schema<Input, Data> | undefined
  /** The schema of the answer, which makes the event a call. */
  readonly reply?: Schema<ReplyInput, Reply> | undefined
  /** For the event and its reply. */
  readonly serializer: Serializer
  readonly limits?: EventLimits | undefined
  /**
   * Whether its messages are stored. Default: true with `limits`, false with `reply`, and otherwise true
   * where the broker has a place for them.
   */
  readonly persistent?: boolean | undefined
}

/** What the receivers of an event get. */
export type DataOf<Event> = Event extends EventDeclaration<unknown, infer Data> ? Data : never

/** Declarations by key. */
export type Api = Readonly<Record<string, EventDeclaration>>

/** A topic, or the declaration of one. */
export type Target<Input = unknown, Data = Input, ReplyInput = unknown, Reply = ReplyInput> =
  string | EventDeclaration<Input, Data, ReplyInput, Reply>

type Definition<Input, Data, ReplyInput, Reply> = Omit<
  EventDeclaration<Input, Data, ReplyInput, Reply>,
  'serializer'
>

const KEYS = ['name', 'description', 'schema', 'reply', 'serializer', 'limits', 'persistent']
const LIMITS = ['maxAge', 'maxMessages', 'maxBytes', 'maxMessageSize']

/** Types come from a Standard Schema, or else the serializer. With JSON Schema, name them: `defineEvent<Order>`. */
export function defineEvent<Input = unknown, Data = Input, ReplyInput = unknown, Reply = ReplyInput>(
  definition: Definition<Input, Data, ReplyInput, Reply> &
    (
      | { schema: object; serializer?: Serializer<NoInfer<Input>> | Serializer | undefined }
      | { serializer?: undefined }
    ),
): EventDeclaration<Input, Data, ReplyInput, Reply>
export function defineEvent<Data>(
  definition: Definition<Data, Data, Data, Data> & { serializer: Serializer<Data>; reply?: undefined },
): EventDeclaration<Data, Data, Data, Data>
export function defineEvent<Data, ReplyInput = unknown, Reply = ReplyInput>(
  definition: Definition<Data, Data, ReplyInput, Reply> & { serializer: Serializer<Data> },
): EventDeclaration<Data, Data, ReplyInput, Reply>
export function defineEvent(
  definition: Definition<unknown, unknown, unknown, unknown> & { serializer?: Serializer | undefined },
): EventDeclaration {
  const { name, serializer = serializers.json, limits, reply } = definition
  checkEventName(name)
  checkKeys(name, definition, KEYS)
  checkLimits(name, limits ?? {})
  checkSerializer(name, serializer)
  checkSchemas(name, { schema: definition.schema, reply })
  const persistent = definition.persistent ?? (limits ? true : reply ? false : undefined)
  const event = Object.freeze({
    ...definition,
    serializer,
    limits: limits && Object.freeze({ ...limits }),
    persistent,
  })
  announce({ kind: 'event', event })
  return event
}

/** The same declarations, frozen, each with `NAME.` before its name. */
export function defineApi<Events extends Api>(name: string, events: Events): Readonly<Events> {
  checkEventName(name)
  const api = Object.entries(events).map(([key, event]) => {
    if (!isDeclaration(event)) throw invalid(name, `${key} is not an event`, 'Make it with defineEvent.')
    const renamed = Object.freeze({ ...event, name: `${name}.${event.name}` })
    announce({ kind: 'event', event: renamed, replaces: event })
    return [key, renamed] as const
  })
  const twice = api.find(
    ([, event], index) => api.findIndex(([, other]) => other.name === event.name) < index,
  )
  if (twice) throw invalid(name, `it has ${twice[1].name} twice`, 'Give each event a name of its own.')
  return Object.freeze(Object.fromEntries(api)) as Readonly<Events>
}

export function isDeclaration(value: unknown): value is EventDeclaration {
  const { name, serializer } = (value ?? {}) as Partial<EventDeclaration>
  return typeof name === 'string' && typeof serializer?.encode === 'function'
}

function checkEventName(name: unknown): void {
  if (typeof name !== 'string') throw invalid('an event', 'it has no name', 'Give its topic as `name`.')
  new TopicPattern(name)
}

function checkLimits(name: string, limits: EventLimits): void {
  checkKeys(name, limits, LIMITS)
  for (const [key, value] of Object.entries(limits)) {
    if (value === undefined || (Number.isSafeInteger(value) && value > 0)) continue
    throw invalid(
      name,
      `${key} is not a whole number above 0`,
      'Give ages in milliseconds and sizes in bytes.',
    )
  }
}

function checkSerializer(name: string, serializer: Partial<Serializer> | null): void {
  if (typeof serializer?.encode === 'function' && typeof serializer.decode === 'function') return
  throw invalid(
    name,
    'its serializer has no encode and decode',
    'Give one such as serializers.text or serializers.gzip(serializers.json).',
  )
}

function checkSchemas(name: string, schemas: Record<string, Schema | undefined>): void {
  for (const [key, schema] of Object.entries(schemas)) {
    if (schema === undefined || schema?.['~standard'] || isJsonSchema(schema)) continue
    throw invalid(
      name,
      `its ${key} is neither a Standard Schema nor a JSON Schema`,
      'Give one schema for the whole of the data, such as z.object({ … }).',
    )
  }
}

/** A bare object of a library's schemas would pass for a JSON Schema that allows anything. */
function isJsonSchema(schema: unknown): boolean {
  if (typeof schema !== 'object' || schema === null) return false
  return !Object.values(schema).some((value) => value?.['~standard'])
}

function checkKeys(name: string, given: object, known: readonly string[]): void {
  const unknown = Object.keys(given).find((key) => !known.includes(key))
  if (unknown) throw invalid(name, `there is no setting ${unknown}`, `Use one of: ${known.join(', ')}.`)
}

function invalid(name: string, reason: string, hint: string): HiveError {
  return new HiveError('usage', `cannot declare ${name}: ${reason}`, { hint })
}
