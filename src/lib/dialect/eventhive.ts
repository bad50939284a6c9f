import { randomUUID } from 'node:crypto'
import { movedFrom } from '../crypto/failures.js'
import { readObject } from '../crypto/python-json/read.js'
import { onOneLine, writeFloat, writeObject, writeString } from '../crypto/python-json/write.js'
import type { Sealer, Secrets } from '../crypto/sealer.js'
import { HiveError } from '../errors.js'
import {
  CONTEXT_HEADERS,
  collectHeaders,
  firstHeader,
  headerPairs,
  ID_HEADER,
  type MessageHeaders,
  toHeaderValue,
} from '../message/headers.js'
import type { PlainMessage, WireMessage } from '../message/message.js'
import { asBuffer } from '../message/payload.js'
import type { CreateDialect, Dialect, DialectOptions } from './dialect.js'

/** The eventhive release whose messages these are. */
const VERSION = '0.5.0'

/** eventhive's programs read no headers, so these travel as fields of the metadata. */
const CONTEXT_FIELDS = [
  ['correlation_id', CONTEXT_HEADERS.correlationId],
  ['traceparent', CONTEXT_HEADERS.traceparent],
  ['tracestate', CONTEXT_HEADERS.tracestate],
] as const
const IN_METADATA: readonly string[] = [ID_HEADER, ...Object.values(CONTEXT_HEADERS)]

/** Topics are network/receiver/event. A payload is a JSON object, with its metadata under one of its keys. */
export const create: CreateDialect = (options) => new Eventhive(options)

class Eventhive implements Dialect {
  readonly separator: string
  readonly carriesContext = true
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
    if (key === undefined) {
      if (id !== undefined) throw noPlaceForId()
      return { topic, payload, headers: withoutMetadata(headers) }
    }
    // A message that is sent on gets new metadata, as in eventhive. Any other keeps its own text.
    const object = spelled.delete(key) ? onOneLine(writeObject(spelled)) : asBuffer(payload).toString()
    const opening = object.slice(0, object.lastIndexOf('}')) + (spelled.size > 0 ? ',' : '')
    return {
      topic,
      payload: Buffer.from(`${opening}${writeString(key)}:${metadata(topic, id ?? randomUUID(), headers)}}`),
      headers: withoutMetadata(headers),
    }
  }

  /** Anyone can move a sealed message to another topic, but cannot change the `event` in its metadata. */
  unwrap(message: WireMessage): PlainMessage {
    const { members } = readObject(message.payload)
    const written = this.ownKey === undefined ? undefined : members.get(this.ownKey)
    if (!written?.startsWith('{')) return message
    const fields = readObject(written).members
    const event = this.#isSealed ? textIn(fields, 'event') : undefined
    if (event !== undefined && event !== message.topic) throw movedFrom(event)
    const context = CONTEXT_FIELDS.flatMap(([field, header]): [string, string][] => {
      const value = textIn(fields, field)
      return value ? [[header, toHeaderValue(value)]] : []
    })
    if (context.length === 0) return message
    return { ...message, headers: collectHeaders([...context, ...headerPairs(message.headers)]) }
  }

  async sealer(secrets: Secrets): Promise<Sealer> {
    this.#isSealed = true
    return (await import('../crypto/eventhive.js')).eventhiveSealer(secrets)
  }
}

function metadata(event: string, id: string, headers: MessageHeaders | undefined): string {
  const time = writeFloat(Date.now() / 1000)
  const context = CONTEXT_FIELDS.map(([field, header]) => {
    const value = firstHeader(headers, header)
    return value === undefined ? '' : `,"${field}":${writeString(value)}`
  }).join('')
  return `{"time":${time},"version":"${VERSION}","event":${writeString(event)},"id":${writeString(id)}${context}}`
}

function textIn(fields: ReadonlyMap<string, string>, name: string): string | undefined {
  const written = fields.get(name)
  return written?.startsWith('"') ? JSON.parse(written) : undefined
}

function withoutMetadata(headers: MessageHeaders | undefined): MessageHeaders | undefined {
  const others = headerPairs(headers).filter(([name]) => !IN_METADATA.includes(name))
  return others.length > 0 ? collectHeaders(others) : undefined
}

function noPlaceForId(): HiveError {
  return new HiveError(
    'invalid_message',
    "an id goes in eventhive's metadata, which remove_metadata turns off",
    {
      hint: 'Leave the id out, or set remove_metadata to false.',
    },
  )
}
