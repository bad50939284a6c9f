import { HiveError } from '../errors.js'
import type { Bus, Message } from '../sdk/bus.js'
import { currentContext } from '../sdk/context.js'
import type { Attempt } from '../worker/handler.js'
import type { IsolatedJob, Job } from './types.js'

/** The engine's job as users see it. Make it inside its context. Its methods survive destructuring. */
export class HandlerJob implements Job {
  readonly topic: string
  readonly data: unknown
  readonly headers: Message['headers']
  readonly id: string
  readonly time: Date
  readonly seq: string | undefined
  readonly meta: Message['meta']
  readonly bytes: Uint8Array
  readonly attempt: number
  readonly correlationId: string | undefined
  readonly tenant: string | undefined
  readonly handler: string | undefined
  readonly #attempt: Attempt
  readonly #bus: Bus | undefined

  constructor(message: Message, attempt: Attempt, handler: string | undefined, bus: Bus | undefined) {
    const context = currentContext()
    this.topic = message.topic
    this.data = message.data
    this.headers = message.headers
    this.id = attempt.id
    this.time = message.time
    this.seq = message.seq
    this.meta = message.meta
    this.bytes = message.bytes
    this.attempt = attempt.attempt
    this.correlationId = context.correlationId
    this.tenant = context.tenant
    this.handler = handler
    this.#attempt = attempt
    this.#bus = bus
  }

  get signal(): AbortSignal {
    return this.#attempt.signal
  }

  get bus(): Bus {
    if (this.#bus) return this.#bus
    throw new HiveError('usage', "an executor's jobs have no bus", {
      hint: 'Use one that connect() gave you.',
    })
  }

  get ack(): Job['ack'] {
    return () => this.#attempt.ack()
  }

  get nak(): Job['nak'] {
    return (delay) => this.#attempt.retry(delay)
  }

  get term(): Job['term'] {
    return (reason = 'the handler gave up on it') => this.#attempt.deadLetter(reason)
  }
}

/** Its fields, with none of what works only in this thread. */
export function isolatedJob(job: Job): IsolatedJob {
  // A view would take along all of the buffer that it lies in.
  return { ...job, bytes: new Uint8Array(job.bytes) }
}
