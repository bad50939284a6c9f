import {
  CONTEXT_HEADERS,
  firstHeader,
  type MessageHeaders,
  toHeaders,
  withoutHeaders,
} from '../message/headers.js'
import { parseTraceparent } from '../tracing/traceparent.js'
import type { CreateDialect } from './dialect.js'

const REPLY = 'Walnats-Reply'
/** Seconds since the epoch, before which no actor handles the message. */
const DELAY = 'Walnats-Delay'
const TRACE = 'Walnats-Trace'

/** A topic is an event's name, and a payload is as its serializer wrote it. The envelope is three headers. */
export const create: CreateDialect = ({ meta: defaults }) => ({
  separator: '.',
  // Its streams drop what every actor has had, so only a live listener sees all, as its own monitor does.
  persistent: { publish: true, request: true, listen: false, work: true },
  replyHeader: REPLY,
  takesMeta: (name) => name === 'trace_id',

  wrap({ topic, payload, headers, meta, notBefore }) {
    const trace = meta?.trace_id ?? firstHeader(headers, TRACE) ?? defaults?.trace_id ?? contextId(headers)
    const own = {
      ...(trace !== undefined && { [TRACE]: String(trace) }),
      ...(notBefore !== undefined && { [DELAY]: String(notBefore / 1000) }),
    }
    return { topic, payload, headers: toHeaders(headers, own) }
  },

  unwrap({ topic, payload, headers }) {
    const [reply, delay, trace] = [REPLY, DELAY, TRACE].map((name) => firstHeader(headers, name))
    if ((reply ?? delay ?? trace) === undefined) return { topic, payload, headers }
    const others = withoutHeaders(headers, (name) => name === REPLY || name === DELAY || name === TRACE)
    return {
      topic,
      payload,
      // As the correlation id, it passes into what a handler publishes.
      headers: trace ? { [CONTEXT_HEADERS.correlationId]: [trace], ...others } : others,
      meta: { trace_id: trace, delayed_until: Number(delay) || undefined, reply },
    }
  },

  work: {
    termsOf: ({ meta }) => ({ notBefore: Number(meta?.delayed_until) * 1000 || undefined }),
  },

  streamFor: (topic) => ({ name: topic.replaceAll('.', '-'), settings: { retention: 'interest' } }),

  sealer: async (secrets) => (await import('../crypto/fernet.js')).fernetSealer(secrets),
})

function contextId(headers: MessageHeaders | undefined): string | undefined {
  return (
    firstHeader(headers, CONTEXT_HEADERS.correlationId) ??
    parseTraceparent(firstHeader(headers, CONTEXT_HEADERS.traceparent))?.traceId
  )
}
