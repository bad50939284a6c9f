// The binary mode of the NATS binding: the data is the payload, and each attribute is a `ce-` header.
import { headerPairs, toHeaders, withoutHeaders } from '../../message/headers.js'
import type { WireMessage } from '../../message/message.js'
import { attributesFrom, invalidEvent } from './attributes.js'
import type { CloudEvent } from './event.js'

const PREFIX = /^ce-/i
const NEEDS_ENCODING = /[^!#$&-~]+/gu

export function toBinary(topic: string, { attributes, payload, headers }: CloudEvent): WireMessage {
  const own = Object.entries(attributes).map(([name, value]) => [`ce-${name}`, encoded(String(value))])
  return { topic, payload, headers: toHeaders(headers, Object.fromEntries(own)) }
}

/** Undefined for a message in the structured mode. */
export function fromBinary({ payload, headers }: WireMessage): CloudEvent | undefined {
  const pairs = headerPairs(headers)
  const contentType = pairs.find(([name]) => name.toLowerCase() === 'content-type')?.[1]
  const own = pairs.filter(([name]) => isAttribute(name))
  const hasVersion = own.some(([name]) => name.toLowerCase() === 'ce-specversion')
  if (!hasVersion || /^application\/cloudevents/i.test(contentType ?? '')) return undefined
  const attributes = attributesFrom([
    // Senders that follow the HTTP binding give it so.
    ['datacontenttype', contentType],
    ...own.map(([name, value]): [string, string] => [
      name.toLowerCase().replace(PREFIX, ''),
      decoded(name, value),
    ]),
  ])
  return { attributes, payload, headers: withoutHeaders(headers, isAttribute) }
}

export function isAttribute(header: string): boolean {
  return PREFIX.test(header)
}

function encoded(value: string): string {
  return value.replace(NEEDS_ENCODING, (run) =>
    Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'),
  )
}

/** A % that starts no escape is kept: several SDKs do not encode at all. */
function decoded(header: string, value: string): string {
  const unquoted = /^".*"$/.test(value) ? value.slice(1, -1).replace(/\\(.)/g, '$1') : value
  try {
    return unquoted.replace(/(?:%[\da-f]{2})+/gi, decodeURIComponent)
  } catch {
    throw invalidEvent(`its header ${header} is not percent-encoded UTF-8`)
  }
}
