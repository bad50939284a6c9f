// What a handler gets, and how it says what should become of a message.
import type { Answer } from '../bus/reply.js'
import type { OpenedMessage } from '../message/message.js'

/** Returning acknowledges, and what is returned answers a request. Throwing is a failed attempt. */
export type Handler = (job: Job) => Answer | undefined | Promise<Answer | undefined>

/** One attempt at one message. The first of `ack`, `retry`, `deadLetter` and the handler's end decides. */
export interface Job {
  readonly message: OpenedMessage
  /** The sender's id, or else the source's own. Every attempt has the same. */
  readonly id: string
  /** From 1. */
  readonly attempt: number
  /** Aborts when the handler has run out of time. */
  readonly signal: AbortSignal
  ack(answer?: Answer): void
  /** As throwing a `RetryError`. */
  retry(delay?: number): void
  /** As throwing a `PoisonError`. */
  deadLetter(reason: string): void
}

/** Asks for another attempt if one is left, whatever `onError` says. `delay` replaces the backoff. */
export class RetryError extends Error {
  override readonly name = 'RetryError'
  readonly delay: number | undefined

  constructor(message: string, options: ErrorOptions & { delay?: number | undefined } = {}) {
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
