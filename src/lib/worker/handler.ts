import type { Answer } from '../bus/reply.js'
import type { HiveError } from '../errors.js'
import type { OpenedMessage } from '../message/message.js'
import type { AttemptOptions } from './options.js'
import type { Gate } from './slots.js'

/** Returning acknowledges, and what is returned answers a request. Throwing is a failed attempt. */
export type Handler = (attempt: Attempt) => Answer | undefined | Promise<Answer | undefined>

/** One attempt at one message. The first of `ack`, `retry`, `deadLetter` and the handler's end decides. */
export interface Attempt {
  readonly message: OpenedMessage
  /** The sender's id, or else the source's own. Every attempt has the same. */
  readonly id: string
  /** From 1. */
  readonly attempt: number
  /** Aborts when the handler has run out of time, or the worker is cancelled. */
  readonly signal: AbortSignal
  ack(answer?: Answer): void
  /** As throwing a `RetryError`. */
  retry(delay?: number): void
  /** As throwing a `PoisonError`. */
  deadLetter(reason: string): void
}

/** A handler with its own rules. */
export interface Route {
  readonly handler: Handler
  /** In place of the worker's. */
  readonly options: AttemptOptions
  /** Where its deliveries wait for their turn, before their time starts to count. */
  readonly gate?: Gate | undefined
}

export interface Router {
  route(message: OpenedMessage): Route
  /** For a message that opened, and that the path's schemas refuse. Without it, that is given up on. */
  routeInvalid?(message: OpenedMessage, error: HiveError): Route
}
