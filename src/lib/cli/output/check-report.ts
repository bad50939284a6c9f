import { type CheckReport, type ConnectorReport, STEP_NAMES, type Step } from '../../check/report.js'
import { HiveError } from '../../errors.js'
import { compactJson } from '../../message/json-text.js'
import { asBuffer, viewPayload } from '../../message/payload.js'
import { formatRecord } from '../../message/record.js'
import { redactUrls } from '../../transport/address.js'
import { formatDuration } from '../../units/duration.js'
import { harmless, harmlessLines } from './harmless.js'
import type { TestCase, TestSuite } from './junit.js'
import { formatTable } from './table.js'

const STATUS = { passed: 'ok', failed: 'FAILED', skipped: '-' } as const

/** A payload as one line of JSON, whatever it holds, since callers of eventhive-cli parse its output. */
export function formatPayload(payload: Uint8Array): string {
  const view = viewPayload(payload)
  if (view.kind === 'binary') return JSON.stringify({ base64: asBuffer(payload).toString('base64') })
  return harmless(view.kind === 'json' ? compactJson(view.text) : JSON.stringify(view.text))
}

/** A row for each connector, then why each failure happened. */
export function formatSteps({ connectors }: CheckReport): string {
  const rows = connectors.map(({ name = '-', address = '-', steps, milliseconds }) => [
    name,
    address,
    ...steps.map(({ status }) => STATUS[status]),
    formatDuration(milliseconds),
  ])
  const failures = connectors.flatMap(({ name, address, steps }) =>
    steps.flatMap(({ name: step, error }) =>
      error ? `\n${name ?? address}, ${step}: ${error.message}${error.hint ? `\n${error.hint}` : ''}` : [],
    ),
  )
  const headings = ['connector', 'address', ...STEP_NAMES, 'time'].map((heading) => heading.toUpperCase())
  return [formatTable(headings, rows), ...failures.map((text) => harmlessLines(redactUrls(text)))].join('\n')
}

/** Each message goes in as the text of its record, so that its numbers keep their spelling. */
export function formatReportJson({ connectors, ...summary }: CheckReport): string {
  const one = ({ message, ...facts }: ConnectorReport): string =>
    withMember(facts, 'message', message ? formatRecord(message) : 'null')
  return harmless(withMember(summary, 'connectors', `[${connectors.map(one).join(',')}]`))
}

/** A suite for each connector, with a case for each step. With no connector to tell of, the config is the case. */
export function suitesOf(outcome: CheckReport | HiveError): TestSuite[] {
  const caseOf = (name: string, status: Step['status'], error?: Step['error']): TestCase => {
    if (!error) return { name, status }
    const [message, hint] = [redactUrls(error.message), redactUrls(error.hint ?? '')]
    return { name, status, failure: { type: error.code, message, detail: `${message}\n${hint}`.trim() } }
  }
  const config = (one: TestCase): TestSuite[] => [{ name: 'config', milliseconds: 0, cases: [one] }]
  if (outcome instanceof HiveError) return config(caseOf('valid', 'failed', outcome))
  if (outcome.connectors.length === 0) return config(caseOf('valid', 'passed'))
  return outcome.connectors.map(({ name, address, milliseconds, steps }) => ({
    name: name ?? address ?? 'connector',
    milliseconds,
    cases: steps.map((step) => caseOf(step.name, step.status, step.error)),
  }))
}

function withMember(object: object, name: string, json: string): string {
  const text = JSON.stringify(object, (_, value: unknown) => value ?? null)
  return `${text.slice(0, -1)},"${name}":${json}}`
}
