import { relative, resolve } from 'node:path'
import type { Failure, Received, ScenarioReport, TestReport } from '../../scenario/report.js'
import { formatDuration } from '../../units/duration.js'
import { harmless, harmlessLines } from './harmless.js'
import type { TestSuite } from './junit.js'
import { type Palette, paletteFor } from './style.js'

const PLAIN = paletteFor({}, {})
const LOOKS = { passed: ['PASS', 'green'], failed: ['FAIL', 'red'], skipped: ['SKIP', 'yellow'] } as const

/** A line for the scenario, one for each step if `verbose`, and then why it failed. */
export function formatScenario(report: ScenarioReport, palette: Palette, verbose: boolean): string {
  const heading = ({
    name,
    status,
    milliseconds,
  }: Pick<ScenarioReport, 'name' | 'status' | 'milliseconds'>): string => {
    const [word, colour] = LOOKS[status]
    return `${palette[colour](word)} ${harmless(name)} ${palette.dim(`(${formatDuration(milliseconds)})`)}`
  }
  const details = [
    ...(verbose ? report.steps.map(heading) : []),
    ...(report.failure ? explain(report.failure, palette) : []),
  ]
  return withoutCommands(
    [heading(report), ...details.map((line) => `  ${line}`), ...(report.failure ? [''] : [])].join('\n'),
  )
}

export function formatTotals(
  { passed, failed, skipped, milliseconds }: TestReport,
  palette: Palette,
): string {
  const counts = [`${passed} passed`, failed && `${failed} failed`, skipped && `${skipped} skipped`].filter(
    Boolean,
  )
  return palette.bold(`${counts.join(', ')} in ${formatDuration(milliseconds)}`)
}

/** The workflow command that makes GitHub show a failure on its line. `root` is the checkout. */
export function formatAnnotation(name: string, failure: Failure, root: string): string {
  const data = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent)
  const property = (text: string): string => data(harmless(text)).replace(/[:,]/g, encodeURIComponent)
  const file = property(relative(root, resolve(failure.file)))
  return `::error file=${file},line=${failure.line},title=${property(name)}::${data(explain(failure, PLAIN).join('\n'))}`
}

/** A file is a suite with its scenario as the one case. */
export function suitesOf({ scenarios }: TestReport): TestSuite[] {
  return scenarios.map(({ name, file, status, milliseconds, failure }) => {
    const why = failure && {
      type: failure.code,
      message: failure.message,
      detail: explain(failure, PLAIN).join('\n'),
    }
    return { name: file, milliseconds, cases: [{ name, file, status, milliseconds, failure: why }] }
  })
}

function explain(failure: Failure, palette: Palette): string[] {
  const { file, line, message, hint, expected, received, warnings, outputs } = failure
  return [
    ...harmlessLines(`${file}:${line}: ${message}`).split('\n'),
    ...(hint ? [palette.dim(harmless(hint))] : []),
    ...(expected ? [`Expected: ${harmless(expected)}`] : []),
    ...received.flatMap((one) => formatReceived(one, palette)),
    ...warnings.map((warning) => `${palette.yellow('Warning:')} ${harmless(warning)}`),
    ...outputs.flatMap(({ name, lines }) => [
      `Output of ${harmless(name)}:${lines.length === 0 ? ' none' : ''}`,
      ...lines.map((text) => `  ${palette.dim('|')} ${harmlessLines(text)}`),
    ]),
  ]
}

function formatReceived({ message, differences, remark }: Received, palette: Palette): string[] {
  return [
    `Received: ${harmless(message)}${remark ? palette.dim(` (${remark})`) : ''}`,
    ...differences.flatMap(({ field, expected, actual }) => [
      palette.green(harmless(`  - ${field}: ${expected}`)),
      palette.red(harmless(`  + ${field}: ${actual}`)),
    ]),
  ]
}

/** A CI runner obeys `::name::` at the start of a line, and `##[name]` anywhere. The escapes are JSON's. */
function withoutCommands(text: string): string {
  return text.replace(/^(\s*)::/gm, '$1\\u003a:').replaceAll('##[', '##\\u005b')
}
