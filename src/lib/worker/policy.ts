import type { Answer } from '../bus/reply.js'
import { HiveError, messageOf } from '../errors.js'
import { FatalError, PoisonError, RetryError } from './failures.js'
import { DEFAULTS, type PolicyOptions } from './options.js'
import type { Status } from './outcome.js'

/** What is to become of a delivery. */
export interface Verdict {
  status: Status
  answer?: Answer | undefined
  error?: unknown
  delay?: number
  /** How many attempts were made, when the delivery itself was not one. */
  attempts?: number
  /** Ends the worker with this error. */
  fatal?: unknown
}

interface Limits {
  attemptLimit: number | undefined
  isStored: boolean
}

/** Decides what follows a failure. */
export class Policy {
  readonly attempts: number
  readonly #options: PolicyOptions
  readonly #source: Limits

  constructor(options: PolicyOptions, source: Limits) {
    const { attemptLimit } = source
    this.attempts = Math.min(options.attempts ?? attemptLimit ?? DEFAULTS.attempts, attemptLimit ?? Infinity)
    this.#options = options
    this.#source = source
  }

  /** For a message that names its own number of attempts. That replaces the default, and no limit that was set. */
  limitedTo(attempts: number): Policy {
    const options = { ...this.#options, attempts: Math.min(attempts, this.#options.attempts ?? Infinity) }
    return new Policy(options, this.#source)
  }

  afterFailure(error: unknown, attempt: number): Verdict {
    if (error instanceof FatalError) return { status: 'released', error, fatal: error.cause }
    if (error instanceof PoisonError) return this.giveUp(error)
    const isAsked = error instanceof RetryError
    const onError = isAsked ? 'retry' : (this.#options.onError ?? DEFAULTS.onError)
    if (onError === 'ack') return { status: 'discarded', error }
    if (onError === 'exit') return { status: 'released', error, fatal: stoppedBy(error) }
    if (attempt >= this.attempts) return this.giveUp(error)
    return { status: 'retried', error, delay: askedDelay(error) ?? this.#backoff(attempt) }
  }

  /** For a delivery past the limit, which only comes when the last attempt was never settled. */
  afterCrash(attempt: number): Verdict {
    const error = new HiveError(
      'unmet',
      'no attempt is left: its worker died or lost the broker during the last',
    )
    return { ...this.giveUp(error), attempts: attempt - 1 }
  }

  giveUp(error: unknown): Verdict {
    return { status: this.#source.isStored ? 'dead_lettered' : 'discarded', error }
  }

  #backoff(attempt: number): number {
    const { backoff = DEFAULTS.backoff, backoffFactor = DEFAULTS.backoffFactor } = this.#options
    const cap = this.#options.backoffMax ?? Math.max(DEFAULTS.backoffMax, backoff)
    // The power can reach Infinity, which times 0 is NaN.
    return backoff && Math.round(Math.min(backoff * backoffFactor ** (attempt - 1), cap))
  }
}

/** A delay may come from a server's `Retry-After`, so it can be negative or no number. */
function askedDelay(error: unknown): number | undefined {
  const delay = error instanceof RetryError ? error.delay : undefined
  return delay !== undefined && Number.isFinite(delay) ? Math.max(Math.ceil(delay), 0) : undefined
}

function stoppedBy(cause: unknown): HiveError {
  return new HiveError('unmet', `stopped at a failed message: ${messageOf(cause)}`, {
    cause,
    hint: 'Mend the handler and start it again, or use --on-error retry.',
  })
}
