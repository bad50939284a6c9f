import { randomUUID } from 'node:crypto'
import { movedFrom } from '../crypto/failures.js'
import { readObject } from '../crypto/python-json/read.js'
import { onOneLine, writeFloat, writeObject, writeString } from '../crypto/python-json/write.js'
import type { Sealer, Secrets } from '../crypto/sealer.js'
import {
  CONTEXT_HEADERS,
  firstHeader,
  ID_HEADER,
  type MessageHeaders,
  toHeaderValue,
  withHeaders,
  withId,
  withoutHeaders,
} from '../message/headers.js'
import type { PlainMessage, WireMessage } from '../message/message.js'
import { asBuffer } from '../message/payload.js'
import type { CreateDialect, Dialect } from './dialect.js'
import { stringIn } from './envelope.js'
import type { DialectOptions } from './options.js'

/** The eventhive release whose messages these are. */
const VERSION = '0.5.0'

/** eventhive's programs read no headers, so these travel as fields of the metadata. */
const HEADER_FIELDS = [
  ['id', ID_HEADER],
  ['correlation_id', CONTEXT_HEADERS.correlationId],
  ['traceparent', CONTEXT_HEADERS.traceparent],
  ['tracestate', CONTEXT_HEADERS.tracestate],
] as const
const IN_METADATA: readonly string[] = HEADER_FIELDS.map(([, header]) => header)

/** Topics are network/receiver/event. A payload is a JSON object, with its metadata under one of its keys. */
export const create: CreateDialect = (options) => new Eventhive(options)

class Eventhive implements Dialect {
  readonly separator: string
  readonly carriesContext = true
  readonly persistent = { publish: false, listen: false, work: false }
  /** The key of the metadata. Undefined when none is sent. */
  readonly ownKey: string | undefined
  #isSealed = false

  constructor({ channelSeparator = '/', metadataKey = '__eventhive__', removeMetadata }: DialectOptions) {
    this.separator = channelSeparator
    this.ownKey = removeMetadata ? undefined : metadataKey
  }

  wrap({ topic, payload, headers }: PlainMessage): WireMessage {
    const { spelled } = readObject(payload)
    const id = firstHeader(headers, ID_HEADER)
    const key = this.ownKey
    if (key === undefined) return { topic, payload, headers: withoutMetadata(headers), id }
    // A message that is sent on gets new metadata, as in eventhive. Any other keeps its own text.
    const object = spelled.delete(key) ? onOneLine(writeObject(spelled)) : asBuffer(payload).toString()
    const opening = object.slice(0, object.lastIndexOf('}')) + (spelled.size > 0 ? ',' : '')
    return {
      topic,
      payload: Buffer.from(
        `${opening}${writeString(key)}:${metadata(topic, withId(headers, id ?? randomUUID()))}}`,
      ),
      id,
      headers: withoutMetadata(headers),
    }
  }

  /** Anyone can move a sealed message to another topic, but cannot change the `event` in its metadata. */
  unwrap(message: WireMessage): PlainMessage {
    const { members } = readObject(message.payload)
    const written = this.ownKey === undefined ? undefined : members.get(this.ownKey)
    if (!written?.startsWith('{')) return message
    const fields = readObject(written).members
    const event = this.#isSealed ? stringIn(fields, 'event') : undefined
    if (event !== undefined && event !== message.topic) throw movedFrom(event)
    const context = HEADER_FIELDS.flatMap(([field, header]): [string, string][] => {
      const value = stringIn(fields, field)
      return value ? [[header, toHeaderValue(value)]] : []
    })
    if (context.length === 0) return message
    return { ...message, headers: withHeaders(message.headers, context) }
  }

  async sealer(secrets: Secrets): Promise<Sealer> {
    this.#isSealed = true
    return (await import('../crypto/eventhive.js')).eventhiveSealer(secrets)
  }
}

function metadata(event: string, headers: MessageHeaders): string {
  const time = writeFloat(Date.now() / 1000)
  const context = HEADER_FIELDS.map(([field, header]) => {
    const value = firstHeader(headers, header)
    return value === undefined ? '' : `,"${field}":${writeString(value)}`
  }).join('')
  return `{"time":${time},"version":"${VERSION}","event":${writeString(event)}${context}}`
}

function withoutMetadata(headers: MessageHeaders | undefined): MessageHeaders | undefined {
  return withoutHeaders(headers, (name) => IN_METADATA.includes(name))
}
