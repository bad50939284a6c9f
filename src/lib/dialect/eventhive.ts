import { randomUUID } from 'node:crypto'
import { movedFrom } from '../crypto/failures.js'
import { readObject } from '../crypto/python-json/read.js'
import { onOneLine, writeFloat, writeObject, writeString } from '../crypto/python-json/write.js'
import type { Sealer, Secrets } from '../crypto/sealer.js'
import { HiveError } from '../errors.js'
import { firstHeader, ID_HEADER, type MessageHeaders } from '../message/headers.js'
import type { PlainMessage, WireMessage } from '../message/message.js'
import { asBuffer } from '../message/payload.js'
import type { CreateDialect, Dialect, DialectOptions } from './dialect.js'

/** The eventhive release whose messages these are. */
const VERSION = '0.5.0'

/** Topics are network/receiver/event. A payload is a JSON object, with its metadata under one of its keys. */
export const create: CreateDialect = (options) => new Eventhive(options)

class Eventhive implements Dialect {
  readonly separator: string
  /** Undefined when no metadata is sent. */
  readonly #metadataKey: string | undefined
  #isSealed = false

  constructor({ channelSeparator = '/', metadataKey = '__eventhive__', removeMetadata }: DialectOptions) {
    this.separator = channelSeparator
    this.#metadataKey = removeMetadata ? undefined : metadataKey
  }

  wrap({ topic, payload, headers }: PlainMessage): WireMessage {
    const { spelled } = readObject(payload)
    const id = firstHeader(headers, ID_HEADER)
    const key = this.#metadataKey
    if (key === undefined) {
      if (id !== undefined) throw noPlaceForId()
      return { topic, payload, headers }
    }
    // A message that is sent on gets new metadata, as in eventhive. Any other keeps its own text.
    const object = spelled.delete(key) ? onOneLine(writeObject(spelled)) : asBuffer(payload).toString()
    const opening = object.slice(0, object.lastIndexOf('}')) + (spelled.size > 0 ? ',' : '')
    return {
      topic,
      payload: Buffer.from(`${opening}${writeString(key)}:${metadata(topic, id ?? randomUUID())}}`),
      headers: id === undefined ? headers : withoutId(headers),
    }
  }

  /** Anyone can move a sealed message to another topic, but cannot change the `event` in its metadata. */
  unwrap(message: WireMessage): PlainMessage {
    const { members } = readObject(message.payload)
    if (this.#isSealed && this.#metadataKey !== undefined) {
      const event = eventIn(members.get(this.#metadataKey))
      if (event !== undefined && event !== message.topic) throw movedFrom(event)
    }
    return message
  }

  async sealer(secrets: Secrets): Promise<Sealer> {
    this.#isSealed = true
    return (await import('../crypto/eventhive.js')).eventhiveSealer(secrets)
  }
}

function metadata(event: string, id: string): string {
  const time = writeFloat(Date.now() / 1000)
  return `{"time":${time},"version":"${VERSION}","event":${writeString(event)},"id":${writeString(id)}}`
}

function eventIn(metadata: string | undefined): string | undefined {
  const event = metadata?.startsWith('{') ? readObject(metadata).members.get('event') : undefined
  return event?.startsWith('"') ? JSON.parse(event) : undefined
}

function withoutId({ [ID_HEADER]: _id, ...others }: MessageHeaders = {}): MessageHeaders | undefined {
  return Object.keys(others).length > 0 ? others : undefined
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
