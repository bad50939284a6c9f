/** Why something failed. Codes are stable: programs may branch on them. */
export type ErrorCode =
  // What was asked for did not hold.
  | 'timeout'
  | 'no_responder'
  | 'remote_error'
  | 'unmet'
  // The caller has to change something.
  | 'usage'
  | 'config'
  | 'input'
  | 'unsupported'
  | 'invalid_message'
  // There is no working connection.
  | 'unreachable'
  | 'tls'
  | 'auth'
  | 'disconnected'
  // The broker said no.
  | 'denied'
  | 'not_found'
  | 'too_large'
  | 'refused'

/** Every failure that hivectl expects. `message` names the cause; neither it nor `hint` holds a secret. */
export class HiveError extends Error {
  override readonly name: string = 'HiveError'
  readonly code: ErrorCode
  /** The next step to take. */
  readonly hint: string | undefined

  constructor(code: ErrorCode, message: string, options: { hint?: string; cause?: unknown } = {}) {
    super(message, 'cause' in options ? { cause: options.cause } : undefined)
    this.code = code
    this.hint = options.hint
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is HiveError {
  return error instanceof HiveError && codes.includes(error.code)
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** With the stack where there is one, for a failure that nobody expected. */
export function detailOf(error: unknown): string {
  return error instanceof Error ? (error.stack ?? error.message) : String(error)
}

/** Node's code (`ENOENT`, `ECONNRESET`) on an error or on the nearest of its causes. */
export function systemCode(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined
  const { code } = error as NodeJS.ErrnoException
  return typeof code === 'string' && !(error instanceof HiveError) ? code : systemCode(error.cause)
}
