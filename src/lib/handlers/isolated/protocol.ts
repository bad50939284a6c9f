// What passes between a pool and its threads or processes, by structured clone.
import type { ErrorCode } from '../../errors.js'
import type { Context } from '../../sdk/context.js'
import type { IsolatedJob } from '../types.js'

export interface Order {
  file: string
  export: string
  /** With none, the function is only loaded. */
  call?: { job: IsolatedJob; context: Context }
}

/** A clone of an error would lose its class and its own fields. */
export interface Thrown {
  name: string
  message: string
  stack?: string | undefined
  delay?: number | undefined
  code?: ErrorCode | undefined
  hint?: string | undefined
}

/** `result` is serialized beforehand, so that one that cannot be cloned fails as its handler would. */
export type Report = { result: Uint8Array; thrown?: undefined } | { thrown: Thrown }

/** Threads or processes that each take one order at a time. An aborted order ends the one that has it. */
export interface Runners {
  run(order: Order, signal?: AbortSignal): Promise<Report>
  close(): Promise<void>
}
