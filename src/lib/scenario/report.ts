// The outcome of scenarios. It is also the JSON of `test --json`, so its fields stay.
import { type ErrorCode, HiveError } from '../errors.js'

export type Status = 'passed' | 'failed' | 'skipped'

export interface TestReport {
  ok: boolean
  passed: number
  failed: number
  skipped: number
  milliseconds: number
  scenarios: ScenarioReport[]
}

export interface ScenarioReport {
  name: string
  file: string
  status: Status
  runId?: string
  milliseconds: number
  steps: StepReport[]
  failure?: Failure
}

export interface StepReport {
  name: string
  line: number
  status: Status
  milliseconds: number
}

export interface Failure extends Evidence {
  code: ErrorCode
  /** The scenario, or the config file when the mistake is there. */
  file: string
  line: number
  message: string
  hint?: string | undefined
  /** Messages that were dropped, and the like. */
  warnings: string[]
  /** The last lines of the command that failed, and of each service. */
  outputs: { name: string; lines: string[] }[]
}

export interface Evidence {
  /** The step's conditions, as JSON. */
  expected?: string | undefined
  /** What came instead, the nearest first. */
  received: Received[]
}

export interface Received {
  /** The topic and the payload. */
  message: string
  differences: Difference[]
  /** Why a message with no differences did not count. */
  remark?: string | undefined
}

export interface Difference {
  field: string
  expected: string
  actual: string
}

/** An expectation that did not hold. */
export class Unmet extends HiveError {
  readonly evidence: Evidence

  constructor(message: string, evidence: Evidence, hint?: string) {
    super('unmet', message, hint === undefined ? {} : { hint })
    this.evidence = evidence
  }
}
