import { AsyncLocalStorage } from 'node:async_hooks'
import { CONTEXT_HEADERS, ID_HEADER } from '../message/headers.js'
import { isTraceparent } from '../tracing/traceparent.js'
import type { Message } from './bus.js'

/** What follows a piece of work through its async calls, and into what it publishes and requests. */
export interface Context {
  readonly correlationId?: string | undefined
  /** A bus that has no tenant of its own works under this one. */
  readonly tenant?: string | undefined
  /** W3C trace context. An active OpenTelemetry span goes before it. */
  readonly traceparent?: string | undefined
  readonly tracestate?: string | undefined
}

const NONE: Context = Object.freeze({})
const storage = new AsyncLocalStorage<Context>()

export function currentContext(): Context {
  return storage.getStore() ?? NONE
}

/** Runs `action` with these fields laid over the current context. A message gives those that it carries. */
export function withContext<Result>(fields: Context | Message, action: () => Result): Result {
  const { tenant } = currentContext()
  return runIn(
    'headers' in fields ? contextIn(fields.headers, tenant) : { ...currentContext(), ...fields },
    action,
  )
}

/** Runs `action` in this context alone. */
export function runIn<Result>(context: Context, action: () => Result): Result {
  return storage.run(context, action)
}

/** The context that a message carries. With no correlation id, its own id begins the chain. */
export function contextIn(headers: Message['headers'] | undefined, tenant: string | undefined): Context {
  const traceparent = valueIn(headers, CONTEXT_HEADERS.traceparent)
  const isTraced = isTraceparent(traceparent)
  return {
    correlationId: valueIn(headers, CONTEXT_HEADERS.correlationId) ?? headers?.[ID_HEADER]?.[0],
    tenant,
    traceparent: isTraced ? traceparent : undefined,
    tracestate: isTraced ? valueIn(headers, CONTEXT_HEADERS.tracestate) : undefined,
  }
}

export function headersFor(context: Context): Record<string, string> {
  const headers: Record<string, string> = {}
  for (const [field, name] of Object.entries(CONTEXT_HEADERS)) {
    const value = context[field as keyof typeof CONTEXT_HEADERS]
    if (value) headers[name] = value
  }
  return headers
}

/** Other programs write these names in any case: Go's `http.Header` makes it `Traceparent`. */
function valueIn(headers: Message['headers'] | undefined, name: string): string | undefined {
  for (const written in headers) {
    if (written.length === name.length && written.toLowerCase() === name.toLowerCase())
      return headers[written]?.[0]
  }
  return undefined
}
