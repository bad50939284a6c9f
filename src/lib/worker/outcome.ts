import type { ReceivedMessage } from '../message/message.js'

/** What became of one delivery. */
export type Status =
  | 'handled'
  /** Acknowledged without running: its id had been handled. */
  | 'duplicate'
  | 'retried'
  | 'dead_lettered'
  /** Given up on with no dead letter: `onError` is `ack`, or the source keeps none. */
  | 'discarded'
  /** Handed back without using up an attempt. */
  | 'released'

export interface Outcome {
  status: Status
  /** As its source gave it. */
  message: ReceivedMessage
  /** Without the tenant. */
  topic: string
  id: string
  attempt: number
  /** When the broker stored the message, or else when it arrived. Epoch milliseconds. */
  time: number
  /** When the worker turned to it. A delivery that was released while it waited has none. */
  startedAt: number | undefined
  /** Why the attempt failed: what the handler threw, or a `HiveError` (`timeout`, `invalid_message`, `unmet`). */
  error: unknown
  /** How long a retry waits. */
  delay: number | undefined
}

/** Hears of each delivery once, after its source has taken the outcome. A throw ends the worker. */
export type Observer = (outcome: Outcome) => void

export type Counts = Record<Status, number>

export function noCounts(): Counts {
  return { handled: 0, duplicate: 0, retried: 0, dead_lettered: 0, discarded: 0, released: 0 }
}
