import { mkdir, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { fileFailure } from '../../input/text.js'
import { harmlessLines } from './harmless.js'

export interface TestSuite {
  name: string
  milliseconds: number
  cases: TestCase[]
}

export interface TestCase {
  name: string
  status: 'passed' | 'failed' | 'skipped'
  milliseconds?: number
  file?: string
  failure?: { type: string; message: string; detail: string } | undefined
}

/** Writes JUnit XML, and makes the folder for it. */
export async function writeJunit(path: string, suites: readonly TestSuite[]): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true })
    await writeFile(path, formatJunit(suites))
  } catch (error) {
    throw fileFailure('write', `the JUnit report ${path}`, error)
  }
}

function formatJunit(suites: readonly TestSuite[]): string {
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name: 'hivectl', ...totals(suites) })}>`,
    ...suites.flatMap((suite) => [
      `  <testsuite${attributes({ name: suite.name, ...totals([suite]) })}>`,
      ...suite.cases.map((one) => `    ${formatCase(one, suite.name)}`),
      '  </testsuite>',
    ]),
    '</testsuites>\n',
  ].join('\n')
}

function formatCase({ name, status, milliseconds = 0, file, failure }: TestCase, classname: string): string {
  const start = `<testcase${attributes({ name, classname, ...(file && { file }), time: seconds(milliseconds) })}`
  if (!failure) return status === 'skipped' ? `${start}><skipped/></testcase>` : `${start}/>`
  const { detail, ...facts } = failure
  return `${start}><failure${attributes(facts)}>${escaped(detail)}</failure></testcase>`
}

function totals(suites: readonly TestSuite[]): Record<string, string | number> {
  const cases = suites.flatMap((suite) => suite.cases)
  return {
    tests: cases.length,
    failures: cases.filter(({ status }) => status === 'failed').length,
    errors: 0,
    skipped: cases.filter(({ status }) => status === 'skipped').length,
    time: seconds(suites.reduce((sum, suite) => sum + suite.milliseconds, 0)),
  }
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3)
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escaped(String(value)).replaceAll('\n', '&#10;')}"`)
    .join('')
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }

/** XML cannot hold control characters, U+FFFE or U+FFFF at all, not even as references. */
function escaped(text: string): string {
  return harmlessLines(text).replace(/[&<>"\ufffe\uffff]/g, (character) => ENTITIES[character] ?? '\ufffd')
}
