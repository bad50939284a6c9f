import { type CheckReport, type ConnectorReport, STEP_NAMES } from '../../check/report.js'
import { compactJson } from '../../message/json-text.js'
import { asBuffer, viewPayload } from '../../message/payload.js'
import { formatRecord } from '../../message/record.js'
import { redactUrls } from '../../transport/address.js'
import { formatDuration } from '../../units/duration.js'
import { harmless, harmlessLines } from './harmless.js'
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

function withMember(object: object, name: string, json: string): string {
  const text = JSON.stringify(object, (_, value: unknown) => value ?? null)
  return `${text.slice(0, -1)},"${name}":${json}}`
}
