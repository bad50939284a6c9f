import { isUtf8 } from 'node:buffer'
import { gunzipSync, gzipSync } from 'node:zlib'
import { systemCode } from '../../errors.js'
import { asBuffer } from '../../message/payload.js'
import { formatSize } from '../../units/size.js'
import { TaggedJson } from './tagged-json.js'

/** Turns data into a payload and back. Either method throws for what it cannot convert. */
export interface Serializer<Data = unknown> {
  /** Shared with the schema. Programs that lack the declaration check only `application/json`. */
  readonly mediaType?: string | undefined
  encode(data: Data): Uint8Array
  decode(bytes: Uint8Array): Data
}

/** How the instances of one class travel in JSON. */
export interface ClassCodec<Instance = unknown, Encoded = unknown> {
  /** Marks the value in the payload, so it must stay the same while such messages exist. */
  readonly name: string
  readonly type: abstract new (...args: never[]) => Instance
  /** May return dates, bytes, bigints and other registered classes. */
  encode(instance: Instance): Encoded
  decode(encoded: NoInfer<Encoded>): Instance
}

const MOST_UNZIPPED = 256 * 1024 * 1024

const text: Serializer<string> = Object.freeze({
  mediaType: 'text/plain',
  encode(data: string): Uint8Array {
    if (typeof data !== 'string') throw new TypeError('it is not a string')
    return Buffer.from(data)
  },
  decode(bytes: Uint8Array): string {
    if (!isUtf8(bytes)) throw new TypeError('it is not UTF-8')
    return asBuffer(bytes).toString()
  },
})

const bytes: Serializer<Uint8Array> = Object.freeze({
  encode(data: Uint8Array): Uint8Array {
    if (!(data instanceof Uint8Array)) throw new TypeError('it is not a Uint8Array')
    return data
  },
  decode: (payload: Uint8Array) => payload,
})

const json: Serializer = jsonWith()

export const serializers = Object.freeze({
  /** Ordinary JSON, in which dates, bytes and bigints also round-trip. `undefined` is the empty payload. */
  json,
  /** As `json`, and instances of these classes round-trip too. */
  jsonWith,
  text,
  bytes,
  /** Compresses what another serializer makes, by default `json`. */
  gzip,
})

function jsonWith<Instances extends unknown[]>(
  ...classes: { [Index in keyof Instances]: ClassCodec<Instances[Index]> }
): Serializer {
  const format = new TaggedJson(classes)
  return Object.freeze({
    mediaType: 'application/json',
    encode: (data: unknown) => Buffer.from(format.stringify(data) ?? ''),
    decode: (payload: Uint8Array) => (payload.length === 0 ? undefined : format.parse(text.decode(payload))),
  })
}

function gzip<Data = unknown>(inner: Serializer<Data> = json as Serializer<Data>): Serializer<Data> {
  return Object.freeze({
    mediaType: 'application/gzip',
    encode: (data: Data) => gzipSync(inner.encode(data)),
    decode: (payload: Uint8Array) => inner.decode(payload.length === 0 ? payload : unzip(payload)),
  })
}

function unzip(payload: Uint8Array): Uint8Array {
  try {
    return gunzipSync(payload, { maxOutputLength: MOST_UNZIPPED })
  } catch (cause) {
    const isHuge = systemCode(cause) === 'ERR_BUFFER_TOO_LARGE'
    throw new TypeError(isHuge ? `it unzips to over ${formatSize(MOST_UNZIPPED)}` : 'it is not gzip', {
      cause,
    })
  }
}
