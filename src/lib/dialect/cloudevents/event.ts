// From a message to an event and back, whichever mode it travels in.
import { randomUUID } from 'node:crypto'
import {
  CONTEXT_HEADERS,
  firstHeader,
  ID_HEADER,
  type MessageHeaders,
  toHeaderValue,
  withHeaders,
  withoutHeaders,
} from '../../message/headers.js'
import type { PlainMessage } from '../../message/message.js'
import { viewPayload } from '../../message/payload.js'
import { type Attributes, attributesFrom, checkReceived, checkToSend, SPEC_VERSION } from './attributes.js'
import { contextIn, forSending, withTypes } from './protoflow.js'

export interface CloudEvent {
  attributes: Attributes
  payload: Uint8Array
  /** Those that are not attributes. */
  headers: MessageHeaders | undefined
}

const DEFAULT_SOURCE = '/hivectl'
const CONTENT_TYPES = { json: 'application/json', text: 'text/plain', binary: 'application/octet-stream' }

/** The attribute that stands for each header: the id, and the correlation and tracing extensions. */
const ATTRIBUTES = new Map([
  [ID_HEADER, 'id'],
  [CONTEXT_HEADERS.correlationId, 'correlationid'],
  [CONTEXT_HEADERS.traceparent, 'traceparent'],
  [CONTEXT_HEADERS.tracestate, 'tracestate'],
])

export function toEvent(message: PlainMessage, defaults: Attributes | undefined): CloudEvent {
  const { topic, payload, headers, meta, notBefore } = message
  const given = {
    specversion: SPEC_VERSION,
    id: randomUUID(),
    source: DEFAULT_SOURCE,
    type: topic,
    time: new Date().toISOString(),
    ...defaults,
    ...meta,
    ...attributesFrom(Array.from(ATTRIBUTES, ([header, name]) => [name, firstHeader(headers, header)])),
  }
  const attributes = forSending(withTypes(attributesFrom(Object.entries(given))), notBefore)
  if (payload.length > 0) attributes.datacontenttype ??= CONTENT_TYPES[viewPayload(payload).kind]
  checkToSend(attributes)
  return { attributes, payload, headers: withoutHeaders(headers, (name) => ATTRIBUTES.has(name)) }
}

export function fromEvent(topic: string, { attributes, payload, headers }: CloudEvent): PlainMessage {
  checkReceived(attributes)
  const known = { ...contextIn(attributes), ...attributes }
  const restored = [...ATTRIBUTES].flatMap(([header, name]): [string, string][] =>
    typeof known[name] === 'string' ? [[header, toHeaderValue(known[name])]] : [],
  )
  return {
    topic,
    payload,
    headers: withHeaders(headers, restored),
    meta: withTypes(attributes),
  }
}
