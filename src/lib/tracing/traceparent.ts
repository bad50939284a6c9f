// W3C Trace Context: https://www.w3.org/TR/trace-context/

/** A later version may add fields. Version ff, and an id of zeros, are invalid. */
const TRACEPARENT =
  /^(?!ff|00.{53}.)[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})(?:-.*)?$/

export interface TraceContext {
  readonly traceparent?: string | undefined
  readonly tracestate?: string | undefined
}

export interface TraceIds {
  traceId: string
  spanId: string
  traceFlags: number
}

export function isTraceparent(text: string | undefined): text is string {
  return text !== undefined && TRACEPARENT.test(text)
}

export function parseTraceparent(text = ''): TraceIds | undefined {
  const [, traceId, spanId, flags] = TRACEPARENT.exec(text) ?? []
  return traceId && spanId && flags ? { traceId, spanId, traceFlags: Number.parseInt(flags, 16) } : undefined
}

export function formatTraceparent({ traceId, spanId, traceFlags }: TraceIds): string {
  return `00-${traceId}-${spanId}-${traceFlags.toString(16).padStart(2, '0')}`
}
