// What a handler throws to say what should become of a message.

/** Asks for another attempt if one is left, whatever `onError` says. `delay`, in milliseconds, replaces the backoff. */
export class RetryError extends Error {
  override readonly name = 'RetryError'
  readonly delay: number | undefined

  constructor(
    message = 'the handler asked for a retry',
    options: { delay?: number | undefined; cause?: unknown } = {},
  ) {
    super(message, options)
    this.delay = options.delay
  }
}

/** No attempt at this message can succeed, so it is dead-lettered at once. */
export class PoisonError extends Error {
  override readonly name = 'PoisonError'
}

/** No message could succeed. This one is handed back untried, and the worker ends with `cause`. */
export class FatalError extends Error {
  override readonly name = 'FatalError'

  constructor(cause: Error) {
    super(cause.message, { cause })
  }
}
