import type { NoticeListener } from '../bus/connection.js'
import type { ErrorCode, HiveError } from '../errors.js'
import type { OpenedMessage } from '../message/message.js'

/** Hears of a check while it runs. */
export interface CheckObserver {
  listening(topic: string, broker: string): void
  notice: NoticeListener
  /** What is being done, for a verbose log. */
  detail(message: string): void
}

/** What `check` found. A connector is a test suite, and its steps are the test cases. */
export interface CheckReport {
  ok: boolean
  /** The path of the config file. */
  config: string | undefined
  connectors: ConnectorReport[]
}

export interface ConnectorReport {
  /** Its name in the config file. */
  name: string | undefined
  /** Without credentials. */
  address: string | undefined
  ok: boolean
  milliseconds: number
  steps: Step[]
  /** The last message received. */
  message?: OpenedMessage | undefined
}

export const STEP_NAMES = ['reach', 'tls', 'login', 'round trip'] as const

export interface Step {
  name: (typeof STEP_NAMES)[number]
  status: 'passed' | 'failed' | 'skipped'
  error?: { code: ErrorCode; message: string; hint: string | undefined }
}

/** Connecting is one call, so the step that it got to is read from its error. */
export function stepsOf(outcome: {
  connected: boolean
  usesTls: boolean
  failure: HiveError | undefined
}): Step[] {
  const { connected, usesTls, failure } = outcome
  const failed =
    failure &&
    (connected ? 'round trip' : failure.code === 'tls' ? 'tls' : isLoginStep(failure) ? 'login' : 'reach')
  const reached = failed ? STEP_NAMES.indexOf(failed) : STEP_NAMES.length
  return STEP_NAMES.map((name, index): Step => {
    if (failure && name === failed) {
      return {
        name,
        status: 'failed',
        error: { code: failure.code, message: failure.message, hint: failure.hint },
      }
    }
    return { name, status: index > reached || (name === 'tls' && !usesTls) ? 'skipped' : 'passed' }
  })
}

export function firstFailure({ connectors }: CheckReport): Step['error'] {
  return connectors.flatMap(({ steps }) => steps).find(({ error }) => error)?.error
}

/** A broker that refuses anything has been reached. */
function isLoginStep({ code }: HiveError): boolean {
  return code === 'auth' || code === 'denied' || code === 'refused'
}
