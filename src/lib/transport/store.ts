// Stored messages. `test/transport/store/` holds every store to this contract. Times are epoch
// milliseconds, and topics are wire topics: a store knows nothing of dialects, seals or tenants.
import type { HiveError } from '../errors.js'
import type { ReceivedMessage, WireMessage } from '../message/message.js'
import type { TopicPattern } from '../message/topic.js'

/** How long a store remembers ids unless told otherwise. It is JetStream's default. */
export const DUPLICATE_WINDOW = 120_000

export interface Store {
  /**
   * Stores the messages in order, after those of earlier calls, with one outcome for each. A message whose
   * id header was seen within the duplicate window is not stored again. `replyTo` is stored too.
   * Rejects with `disconnected` when their fate is unknown.
   */
  append(messages: readonly WireMessage[], options?: AppendOptions): Promise<(Receipt | HiveError)[]>

  /**
   * Finds the streams that hold the pattern and resolves once reading has begun. Changes nothing that
   * another client could notice. Fails with `not_found` when no stream could ever hold it.
   */
  read(pattern: TopicPattern, range?: ReadRange): Promise<StoredReader>

  /** For brokers that also store live publishes: whether one to this topic would be. False when it cannot tell. */
  captures?(topic: string): Promise<boolean>

  /** For brokers whose streams have no limits of their own: removes what is past these, now that `newest` is stored. */
  trim?(newest: Receipt, retention: Retention): Promise<void>

  /** Joins a group, and creates it if it is new and creating is allowed. */
  join(pattern: TopicPattern, options: GroupOptions): Promise<Group>

  /** A group's dead letters whose topic matches. Creates nothing. */
  deadLetters(pattern: TopicPattern, group: string): Promise<DeadLetters>
}

export interface AppendOptions {
  /** Groups get the messages no earlier than this, and waiting uses up no attempt. */
  notBefore?: number | undefined
  /** For stores that trim, or deduplicate, as they write. Others fail with `unsupported` and say where to set it. */
  maxLength?: number | undefined
  duplicateWindow?: number | undefined
}

export interface Retention {
  maxAge?: number | undefined
  maxMessages?: number | undefined
}

export interface Receipt {
  stream: string
  seq: string
  /** The id was already stored, at `seq`. */
  duplicate: boolean
}

export type Position = { seq: string } | { time: number }

/** Both ends are included. Without them: from the oldest message to the newest at the time of the call. */
export interface ReadRange {
  from?: Position | 'new' | undefined
  until?: Position | undefined
  /** Goes on with new messages, through reconnects, until `until` or `close`. */
  follow?: boolean | undefined
}

export interface StoredMessage extends ReceivedMessage {
  seq: string
}

/** Batches, oldest first, read no faster than they are taken. Leaving a loop over it closes it. */
export interface StoredReader extends AsyncIterable<StoredMessage[]> {
  /** Ends the loop at once, also while it waits. */
  close(): Promise<void>
}

/** What a group that already exists has fixed, such as its acknowledgement wait, wins over these. */
export interface GroupOptions {
  name: string
  /** Where a new group starts. Default: the oldest stored message. */
  from?: Position | 'new' | undefined
  /** This member gets every message, through a private group that goes when it does. Dead letters stay under `name`. */
  broadcast?: boolean | undefined
  /** How long a delivery may go without a sign of life before another member gets it. */
  ackWait: number
  maxUnacked: number
  /** How long dead letters are kept. Default: until they are removed. */
  deadLetterRetention?: number | undefined
  /** How long handled ids are remembered. Without it the group has no `handled`. */
  dedupeWindow?: number | undefined
  /** Narrower patterns that the group may have had before. A store that cannot go on from their places refuses. */
  parts?: readonly TopicPattern[] | undefined
}

export interface Group {
  readonly ackWait: number
  /** Set when the broker itself stops delivering after this many attempts. */
  readonly attemptLimit?: number | undefined
  readonly handled?: HandledIds | undefined

  /**
   * Up to `max` deliveries that are due: new messages, retries, redriven ones and those of dead members.
   * Resolves as soon as there are any, and with none after about a second or once `signal` aborts. One call
   * at a time. Rejects with `disconnected` while the link is down, and works again once it is back.
   */
  fetch(max: number, signal: AbortSignal): Promise<Delivery[]>

  /** True when nothing is left for any member: no message is new, running, delayed or waiting for a retry. */
  isDrained(): Promise<boolean>

  /** Hands back what was fetched ahead and never given out. */
  close(): Promise<void>
}

export interface HandledIds {
  has(id: string): Promise<boolean>
  add(id: string): Promise<void>
}

/** Settle it once: `ack`, `retry`, `release` or `deadLetter`. Unsettled, it comes again after `ackWait`. */
export interface Delivery {
  /** As it was published, with its first topic and `seq` and none of the store's own headers. */
  readonly message: StoredMessage
  /** Names the stored message across streams and attempts, for messages that have no id of their own. */
  readonly key: string
  /**
   * From 1. A retry and a member's death each use up an attempt; a delay and `release` do not; a redrive
   * starts again. It passes the worker's limit when a member died on the last attempt.
   */
  readonly attempt: number

  /** The broker has the acknowledgement by the time the group's `close` or `isDrained` resolves. */
  ack(): Promise<void>
  /** Delivers it again after `delay`, also if this member dies meanwhile. */
  retry(delay: number): Promise<void>
  /** Hands it back untried, to come again at once or after `delay`. */
  release(delay?: number): Promise<void>
  /** Restarts the acknowledgement wait. */
  keepAlive(): Promise<void>
  /** Stores the dead letter, and acknowledges only once the broker has confirmed that. */
  deadLetter(failure: Failure): Promise<void>
}

export interface Failure {
  attempts: number
  error: string
}

export interface DeadLetter extends Failure {
  /** Its place among the dead letters. */
  seq: string
  /** When it was given up on. */
  time: number
  group: string
  message: StoredMessage
}

export interface DeadLetters {
  /** Those that exist at the time of the call, oldest first. */
  list(): AsyncIterable<DeadLetter[]>
  /** Delivers each again, to its own group alone. One is removed only once its copy is stored. */
  redrive(letters: readonly DeadLetter[]): Promise<void>
  remove(letters: readonly DeadLetter[]): Promise<void>
}
