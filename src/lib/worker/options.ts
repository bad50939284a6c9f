// Durations are milliseconds.
import { HiveError } from '../errors.js'
import type { Position } from '../transport/store.js'

export const ON_ERROR = ['retry', 'ack', 'exit'] as const

export const DEFAULTS = {
  ackWait: 30_000,
  maxUnacked: 1000,
  concurrency: 1,
  attempts: 3,
  backoff: 1000,
  backoffFactor: 2,
  backoffMax: 60_000,
  onError: 'retry',
} as const

/** Where deliveries come from. `GroupOptions` explains those that it shares. */
export interface SourceOptions {
  topic: string
  group: string
  /** Where the dialect keeps all of `topic` in one stream: the parts of it to take. Default: all. */
  only?: readonly string[] | undefined
  /** True insists on stored messages and false on live ones. Default: stored, if the broker stores any. */
  persistent?: boolean | undefined
  broadcast?: boolean | undefined
  from?: Position | 'new' | undefined
  ackWait?: number | undefined
  maxUnacked?: number | undefined
  deadLetterRetention?: number | undefined
  dedupeWindow?: number | undefined
  /** Topics inside `topic` that have handlers of their own. */
  parts?: readonly string[] | undefined
}

export interface ExecutorOptions {
  concurrency?: number | undefined
  /** Keeps up to this many deliveries waiting for their turn. Default: fetches only what can start at once. */
  batch?: number | undefined
  handlerTimeout?: number | undefined
  /** Stops once nothing is left for any member of the group. */
  drain?: boolean | undefined
}

export interface PolicyOptions {
  /** Default: the group's own limit if it has one. */
  attempts?: number | undefined
  /** The wait before the second attempt. Each later one is `backoffFactor` times longer, up to `backoffMax`. */
  backoff?: number | undefined
  backoffFactor?: number | undefined
  backoffMax?: number | undefined
  onError?: (typeof ON_ERROR)[number] | undefined
}

export type AttemptOptions = PolicyOptions & Pick<ExecutorOptions, 'handlerTimeout'>

export type WorkOptions = SourceOptions & ExecutorOptions & PolicyOptions

/** Each number's name for people, and its least value. */
const NUMBERS = {
  ackWait: ['the acknowledgement wait', 100, 'ms'],
  maxUnacked: ['the limit on unacknowledged messages', 1, ''],
  deadLetterRetention: ['the retention of dead letters', 100, 'ms'],
  dedupeWindow: ['the time to remember handled ids', 100, 'ms'],
  concurrency: ['the concurrency', 1, ''],
  batch: ['the batch size', 1, ''],
  handlerTimeout: ['the handler timeout', 1, 'ms'],
  attempts: ['the number of attempts', 1, ''],
  backoff: ['the backoff', 0, 'ms'],
  backoffFactor: ['the backoff factor', 1, ''],
  backoffMax: ['the longest backoff', 0, 'ms'],
} as const

export function checkOptions(options: Partial<WorkOptions>): void {
  for (const [key, [name, least, unit]] of Object.entries(NUMBERS)) {
    const value = options[key as keyof typeof NUMBERS]
    const isValid = key === 'backoffFactor' ? Number.isFinite : Number.isSafeInteger
    if (value === undefined || (isValid(value) && value >= least)) continue
    throw new HiveError('usage', `${name} cannot be ${value}${unit}`, {
      hint: `Give ${value >= least ? 'a whole number of ' : ''}at least ${least}${unit}, or leave it out.`,
    })
  }
  if (options.onError !== undefined && !ON_ERROR.includes(options.onError)) {
    throw new HiveError('usage', `onError cannot be ${options.onError}`, {
      hint: `Use one of: ${ON_ERROR.join(', ')}.`,
    })
  }
  if (options.broadcast && options.dedupeWindow !== undefined) {
    throw new HiveError(
      'usage',
      'broadcasting workers cannot share handled ids: each must run every message',
      {
        hint: 'Leave out --dedupe or --broadcast.',
      },
    )
  }
}
