import { HiveError } from '../errors.js'

/** Header names keep their case, and each has its values in the order they were sent. */
export type MessageHeaders = Record<string, string[]>

/** Headers as people write them: one value needs no list. */
export type HeadersInput = Readonly<Record<string, string | readonly string[]>>

/** Carries a message's id on every transport. JetStream deduplicates by it. */
export const ID_HEADER = 'Nats-Msg-Id'

/** Marks an error reply and describes it, as NATS services do. */
export const ERROR_HEADER = 'Nats-Service-Error'
export const ERROR_CODE_HEADER = 'Nats-Service-Error-Code'

/** What follows work from service to service: its correlation id, and W3C trace context. */
export const CONTEXT_HEADERS = {
  correlationId: 'Correlation-Id',
  traceparent: 'traceparent',
  tracestate: 'tracestate',
} as const

const NAME = /^[!-9;-~]+$/

/** Groups pairs by name, without checking them. Any name is safe, `__proto__` included. */
export function collectHeaders(pairs: Iterable<readonly [string, string]>): MessageHeaders {
  const headers: MessageHeaders = Object.create(null)
  for (const [name, value] of pairs) {
    headers[name] ??= []
    headers[name].push(value)
  }
  return headers
}

export function headerPairs(headers: HeadersInput | undefined): [string, string][] {
  return Object.entries(headers ?? {}).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  )
}

/** Checked headers, or undefined when there are none. A name in a later source replaces an earlier one. */
export function toHeaders(...sources: (HeadersInput | undefined)[]): MessageHeaders | undefined {
  const pairs = headerPairs(Object.fromEntries(sources.flatMap((source) => Object.entries(source ?? {}))))
  for (const [name, value] of pairs) checkHeader(name, value)
  return pairs.length > 0 ? collectHeaders(pairs) : undefined
}

export function firstHeader(headers: MessageHeaders | undefined, name: string): string | undefined {
  return headers?.[name]?.[0]
}

/** A copy that has this id in place of any other. */
export function withId(headers: MessageHeaders | undefined, id: string): MessageHeaders {
  return withHeaders(headers, [[ID_HEADER, id]])
}

/** A copy that has these, unchecked, in place of any of the same name. */
export function withHeaders(headers: MessageHeaders | undefined, pairs: [string, string][]): MessageHeaders {
  return Object.assign(collectHeaders([]), headers, collectHeaders(pairs))
}

/** Undefined when none is left. */
export function withoutHeaders(
  headers: MessageHeaders | undefined,
  isUnwanted: (name: string) => boolean,
): MessageHeaders | undefined {
  const kept = headerPairs(headers).filter(([name]) => !isUnwanted(name))
  return kept.length > 0 ? collectHeaders(kept) : undefined
}

/** Splits `Name: value`. */
export function parseHeader(text: string): [string, string] {
  const colon = text.indexOf(':')
  if (colon < 1) {
    throw new HiveError('usage', `"${text}" is not a header`, { hint: 'Write it as Name:value.' })
  }
  return [text.slice(0, colon).trim(), text.slice(colon + 1).trim()]
}

/** Without the headers that told JetStream how to store the original: a copy would be rejected, or purge others. */
export function headersForCopy(headers: MessageHeaders | undefined): MessageHeaders | undefined {
  return withoutHeaders(headers, (name) => /^Nats-(Expected-|Rollup$|Batch-)/.test(name))
}

/** Free text, such as an error, cut and flattened until it is a valid header value. */
export function toHeaderValue(text: string, limit = 1000): string {
  return text
    .slice(0, limit)
    .replace(/\p{Cc}+/gu, ' ')
    .trim()
}

function checkHeader(name: string, value: unknown): void {
  if (!NAME.test(name)) {
    throw new HiveError('input', `${JSON.stringify(name)} is not a header name`, {
      hint: 'Use printable ASCII with no space or colon.',
    })
  }
  if (typeof value !== 'string' || /[\r\n]/.test(value)) {
    throw new HiveError('input', `the value of header ${name} is not one line of text`, {
      hint: 'Put it in the payload, or encode it as a string with no line break.',
    })
  }
}
