// How a command that handles a message passes its context on to the hivectl that it runs.
import type { Connection } from '../bus/connection.js'
import { CONTEXT_HEADERS, headerPairs, toHeaderValue, withHeaders } from '../message/headers.js'
import type { PlainMessage } from '../message/message.js'

/** Not OpenTelemetry's TRACEPARENT, which CI systems set: on Redis a header changes the bytes that are sent. */
const VARIABLES = {
  correlationId: 'HIVECTL_CORRELATION_ID',
  traceparent: 'HIVECTL_TRACEPARENT',
  tracestate: 'HIVECTL_TRACESTATE',
} as const

type Field = keyof typeof VARIABLES
const FIELDS = Object.keys(VARIABLES) as Field[]

/** A field that is missing is empty, so that the command does not inherit this process's own. */
export function contextVariables(context: { [Name in Field]?: string | undefined }): Record<string, string> {
  return Object.fromEntries(FIELDS.map((field) => [VARIABLES[field], context[field] ?? '']))
}

/** The way to put this process's context on a message. A message's own goes first. */
export function inheritedContext(connection: Connection): (message: PlainMessage) => PlainMessage {
  const inherited = FIELDS.flatMap((field): [string, string][] => {
    const value = toHeaderValue(process.env[VARIABLES[field]] ?? '')
    return value ? [[CONTEXT_HEADERS[field], value]] : []
  })
  if (inherited.length === 0 || !connection.carriesContext) return (message) => message
  return (message) => {
    const own = new Set(headerPairs(message.headers).map(([name]) => name.toLowerCase()))
    // A state belongs to its parent.
    if (own.has(CONTEXT_HEADERS.traceparent)) own.add(CONTEXT_HEADERS.tracestate)
    const missing = inherited.filter(([name]) => !own.has(name.toLowerCase()))
    return { ...message, headers: withHeaders(message.headers, missing) }
  }
}
