// From the engine's job to a user's function and back. It makes no promise that the function does not need.
import type { Answer } from '../bus/reply.js'
import { HiveError, hasCode } from '../errors.js'
import type { OpenedMessage } from '../message/message.js'
import type { Bus, Message } from '../sdk/bus.js'
import { type Codec, toMessage } from '../sdk/codec.js'
import { untyped } from '../sdk/serializers/untyped.js'
import { PoisonError } from '../worker/failures.js'
import type { Attempt, Handler as EngineHandler } from '../worker/handler.js'
import { HandlerJob } from './job.js'
import type { HandlingOptions, Job, Middleware } from './types.js'

export type Run = (job: Job) => unknown
type Ending = ReturnType<EngineHandler>

/** What differs between a worker on a bus and an executor on its own. */
export interface Host {
  readonly bus: Bus | undefined
  /** Runs an attempt in its context. */
  within(attempt: Attempt, action: () => Ending): Ending
  /** Deals with what a handler returned. The fallback has no codec. */
  answer(
    message: OpenedMessage,
    result: unknown,
    codec: Codec | undefined,
  ): Answer | undefined | Promise<Answer>
}

export class Dispatcher {
  readonly #host: Host
  readonly #middleware: readonly Middleware[]
  readonly #fallback: HandlingOptions['fallback']

  constructor(host: Host, { middleware = [], fallback }: HandlingOptions) {
    this.#host = host
    this.#middleware = middleware
    this.#fallback = fallback
  }

  handler(name: string, codec: Codec, run: Run): EngineHandler {
    const wrapped = this.#wrap(run)
    const refuse = (attempt: Attempt, error: unknown): Ending => {
      if (!hasCode(error, 'invalid_message')) throw error
      return this.#fallBack(attempt, name, 'invalid_message', error)
    }
    const handle = (attempt: Attempt): Ending => {
      let decoded: Message | Promise<Message>
      try {
        decoded = codec.decode(attempt.message)
      } catch (error) {
        return refuse(attempt, error)
      }
      if (!(decoded instanceof Promise)) return this.#call(wrapped, decoded, attempt, name, codec)
      return decoded.then(
        (message) => this.#call(wrapped, message, attempt, name, codec),
        (error: unknown) => refuse(attempt, error),
      )
    }
    return (attempt) => this.#host.within(attempt, () => handle(attempt))
  }

  invalid(name: string, error: HiveError): EngineHandler {
    return (attempt) =>
      this.#host.within(attempt, () => this.#fallBack(attempt, name, 'invalid_message', error))
  }

  readonly unmatched: EngineHandler = (attempt) =>
    this.#host.within(attempt, () => {
      const error = new HiveError('not_found', `no handler takes ${attempt.message.topic}`, {
        hint: 'Add a handler or a fallback, and redrive the dead letter.',
      })
      return this.#fallBack(attempt, undefined, 'no_handler', error)
    })

  #fallBack(
    attempt: Attempt,
    name: string | undefined,
    reason: 'no_handler' | 'invalid_message',
    error: HiveError,
  ): Ending {
    const fallback = this.#fallback
    if (!fallback) throw new PoisonError(error.message, { cause: error })
    const message = toMessage(attempt.message, untyped.decode(attempt.message.payload))
    return this.#call(
      this.#wrap((job) => fallback(job, { reason, error })),
      message,
      attempt,
      name,
      undefined,
    )
  }

  #call(
    run: Run,
    message: Message,
    attempt: Attempt,
    name: string | undefined,
    codec: Codec | undefined,
  ): Ending {
    const host = this.#host
    const result = run(new HandlerJob(message, attempt, name, host.bus))
    if (!isThenable(result)) return host.answer(attempt.message, result, codec)
    return Promise.resolve(result).then((value) => host.answer(attempt.message, value, codec))
  }

  #wrap(run: Run): Run {
    return this.#middleware.reduceRight<Run>((inner, step) => (job) => step(job, async () => inner(job)), run)
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'
}
