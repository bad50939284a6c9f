import type { Connector } from '../config/connector.js'
import { FileError, formatPath } from '../config/yaml/problems.js'
import type { HiveError } from '../errors.js'
import { compactJson } from '../message/json-text.js'
import { viewPayload } from '../message/payload.js'
import type { Recordable } from '../message/record.js'
import { parseAddress, redactUrls } from '../transport/address.js'
import { counted } from '../units/count.js'
import { asWritten } from './captures.js'
import { formatExact, mapScalars } from './exact.js'
import { type Difference, type Failure, type Received, Unmet } from './report.js'

const LONGEST_TEXT = 4000
const MOST_DIFFERENCES = 10
/** Shorter ones would blot out ordinary text, and give themselves away by doing so. */
const SHORTEST_HIDDEN = 4

export function failureOf(error: HiveError, file: string, line: number): Failure {
  const { code, message, hint } = error
  const evidence = error instanceof Unmet ? error.evidence : { received: [] }
  const failure = { code, file, line, message, hint, ...evidence, warnings: [], outputs: [] }
  if (!(error instanceof FileError)) return failure
  const [first, ...others] = error.problems
  if (!first) return failure
  const alone = `${first.path.length > 0 ? `${formatPath(first.path)}: ` : ''}${first.message}`
  return { ...failure, file: error.file, line: first.line, message: others.length > 0 ? message : alone }
}

/** Without the connector's secrets, which a service may well have printed, and with no text too long to read. */
export function presentable(failure: Failure, connector: Connector | undefined): Failure {
  const inUrl = connector && parseAddress(connector.url).credentials
  const secrets = [
    connector?.password,
    connector?.token,
    inUrl?.password,
    inUrl?.token,
    ...(connector?.secrets ?? []),
  ].filter((secret): secret is string => secret !== undefined && secret.length >= SHORTEST_HIDDEN)
  return mapScalars(failure, (value, [key]) => {
    if (typeof value !== 'string' || key === 'code' || key === 'file') return value
    const text = asWritten(secrets.reduce((hidden, secret) => hidden.replaceAll(secret, '***'), value))
    return redactUrls(text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text)
  }) as Failure
}

/** What a step asks for, without the keys that say how to wait. */
export function describeExpected(conditions: object): string {
  const asked = Object.entries(conditions).filter(
    ([key]) => !['within', 'capture', 'persistent'].includes(key),
  )
  return formatExact(Object.fromEntries(asked))
}

export function received(
  { topic, payload }: Recordable,
  differences: Difference[],
  remark?: string,
): Received {
  const view = viewPayload(payload)
  const body =
    view.kind === 'binary'
      ? `(${counted(payload.length, 'byte')}, not text)`
      : (view.kind === 'json' ? compactJson : JSON.stringify)(view.text)
  return { message: `${topic} ${body}`, differences: differences.slice(0, MOST_DIFFERENCES), remark }
}
