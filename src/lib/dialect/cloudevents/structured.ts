// The JSON event format: attributes and data in one object.
import { decodeExactly } from '../../crypto/bytes.js'
import { DEEPEST_JSON, jsonMembers, jsonObject, nestsTooDeep } from '../../message/json-text.js'
import type { WireMessage } from '../../message/message.js'
import { asBuffer, viewPayload } from '../../message/payload.js'
import { attributesFrom, invalidEvent } from './attributes.js'
import type { CloudEvent } from './event.js'

const JSON_TYPE = /^[^/]+\/(?:[^;]*\+)?json\s*(?:;|$)/i
const TEXT_TYPE = /^text\/|[/+]xml\s*(?:;|$)|;\s*charset=/i

export function toStructured(topic: string, { attributes, payload, headers }: CloudEvent): WireMessage {
  const members = new Map(Object.entries(attributes).map(([name, value]) => [name, JSON.stringify(value)]))
  if (payload.length > 0) members.set(...dataMember(payload, String(attributes.datacontenttype)))
  return { topic, payload: Buffer.from(jsonObject(members)), headers }
}

export function fromStructured({ payload, headers }: WireMessage): CloudEvent {
  const view = viewPayload(payload)
  if (view.kind !== 'json' || !view.text.trimStart().startsWith('{')) {
    throw invalidEvent('it is not a JSON object, and has no ce-specversion header')
  }
  const { data, data_base64: base64, ...others } = view.value as Record<string, unknown>
  const attributes = attributesFrom(Object.entries(others))
  const members = jsonMembers(view.text)
  const deep = Object.keys(attributes).find((name) => nestsTooDeep(members.get(name) ?? ''))
  if (deep !== undefined) throw invalidEvent(`its ${deep} nests deeper than ${DEEPEST_JSON} levels`)
  if (base64 != null) {
    if (data != null) throw invalidEvent('it has both data and data_base64')
    return { attributes, headers, payload: bytesOf(base64) }
  }
  const isText =
    typeof data === 'string' && !JSON_TYPE.test(String(attributes.datacontenttype ?? 'text/json'))
  return {
    attributes,
    headers,
    payload: Buffer.from(isText ? data : (members.get('data') ?? '')),
  }
}

function dataMember(payload: Uint8Array, contentType: string): [string, string] {
  const view = viewPayload(payload)
  if (JSON_TYPE.test(contentType)) {
    if (view.kind === 'json') return ['data', view.text.trim()]
    throw invalidEvent(`its data is not JSON, though its datacontenttype is ${contentType}`)
  }
  if (view.kind !== 'binary' && TEXT_TYPE.test(contentType)) return ['data', JSON.stringify(view.text)]
  return ['data_base64', `"${asBuffer(payload).toString('base64')}"`]
}

function bytesOf(base64: unknown): Uint8Array {
  const bytes = typeof base64 === 'string' ? decodeExactly(base64, 'base64') : undefined
  if (!bytes) throw invalidEvent('its data_base64 is not base64')
  return bytes
}
