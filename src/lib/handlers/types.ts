// The public types of handlers and workers. Durations are milliseconds.
import type { HiveError } from '../errors.js'
import type { Bus, Message } from '../sdk/bus.js'
import type { Target } from '../sdk/declarations.js'
import type { Counts, Status } from '../worker/outcome.js'

/** What a handler in a thread or a child process gets. */
export interface IsolatedJob<Data = unknown> extends Message<Data> {
  /** The sender's id, or else the broker's own. Every attempt has the same. */
  readonly id: string
  /** From 1. */
  readonly attempt: number
  readonly correlationId: string | undefined
  readonly tenant: string | undefined
  /** The handler's name. A fallback for a message that no handler takes has none. */
  readonly handler: string | undefined
}

/** One attempt at one message. The first of `ack`, `nak`, `term` and the handler's end decides its fate. */
export interface Job<Data = unknown> extends IsolatedJob<Data> {
  /** Aborts at `handlerTimeout`, and at the `timeout` of `stop`. */
  readonly signal: AbortSignal
  /** The worker's bus. An executor has none. */
  readonly bus: Bus
  readonly ack: () => void
  /** As throwing a `RetryError`. */
  readonly nak: (delay?: number) => void
  /** As throwing a `PoisonError`. */
  readonly term: (reason?: string) => void
}

/** What follows a failure. A handler's own settings go before its worker's. */
interface AttemptOptions {
  /** Default: the group's own limit, or 3. */
  attempts?: number | undefined
  /** The wait before the second attempt. Default 1 second. */
  backoff?: number | undefined
  /** How many times longer each further wait is. Default 2. */
  backoffFactor?: number | undefined
  /** Default 1 minute. */
  backoffMax?: number | undefined
  /** An attempt that takes longer has failed. */
  handlerTimeout?: number | undefined
  /** After a plain error: `retry` (the default), `ack` to discard the message, or `exit` to end the worker. */
  onError?: 'retry' | 'ack' | 'exit' | undefined
}

export interface HandlerOptions extends AttemptOptions {
  /** For outcomes and `work --handler`. The broker never sees it. Default: its export's name, or its topic. */
  name?: string | undefined
  /** In place of the worker's. Each group gets every message. */
  group?: string | undefined
  /** How many of its messages run at once. Default: the worker's `concurrency`, or 1. */
  concurrency?: number | undefined
  /** When the worker's `concurrency` is used up, the highest goes next. Default 0. */
  priority?: number | undefined
  /** Makes it recur: the worker sends `{ time }` to its topic at each multiple of this interval. */
  every?: number | undefined
  /** As `every`, at the times of a cron expression. */
  cron?: string | undefined
  /** The IANA zone of `cron`. Default UTC. */
  timezone?: string | undefined
}

/** A file whose default export, or the one named, takes an `IsolatedJob`; and where to run it. */
export type Isolation = ({ thread: URL | string } | { process: URL | string }) & {
  export?: string | undefined
}

export interface Handler<Data = unknown, Reply = unknown> {
  readonly target: Target
  readonly options: Readonly<HandlerOptions>
  /** The function that was given, so a unit test can call it. */
  run(job: Job<Data>): Reply | Promise<Reply>
  readonly isolation: Isolation | undefined
}

/** Wraps every handler and the fallback. What it returns or throws counts as theirs. */
export type Middleware = (job: Job, next: () => Promise<unknown>) => unknown

/** What became of one delivery. */
export interface Outcome {
  readonly status: Status
  readonly handler: string | undefined
  readonly topic: string
  readonly id: string
  readonly attempt: number
  /** Why the attempt failed. */
  readonly error: unknown
  /** How long a retry waits. */
  readonly delay: number | undefined
}

export interface HandlingOptions extends AttemptOptions {
  handlers: readonly Handler[]
  /** Takes what no handler does, in place of a dead letter. It ends as a handler does. */
  fallback?:
    | ((job: Job, why: { reason: 'no_handler' | 'invalid_message'; error: HiveError }) => unknown)
    | undefined
  /** The first is outermost. */
  middleware?: readonly Middleware[] | undefined
  /** How many messages run at once, over all handlers. */
  concurrency?: number | undefined
  /** For `handled` and `duplicate`. */
  onSuccess?: ((outcome: Outcome) => unknown) | undefined
  /** For `retried`, `dead_lettered` and `discarded`. */
  onFailure?: ((outcome: Outcome) => unknown) | undefined
  /** For `released`: handed back, with no attempt used. */
  onCancel?: ((outcome: Outcome) => unknown) | undefined
}

export interface WorkOptions extends HandlingOptions {
  /** The workers that share the messages. Needed unless every handler names its own. */
  group?: string | undefined
  /** Patterns that the group takes whole, also where no handler does. */
  topics?: readonly string[] | undefined
  /** True insists on stored messages, and false takes live ones. Default: as declared, or else stored if possible. */
  persistent?: boolean | undefined
  /** Fetches up to this many messages ahead, which quick handlers need for speed. */
  batch?: number | undefined
  /** Stops once nothing is left in any of its stored groups. */
  drain?: boolean | undefined
  /** Gets every message, instead of a share. */
  broadcast?: boolean | undefined
  /** Where a new group starts: a time, or text as `--from` takes it. Default: the oldest message. */
  from?: Date | string | undefined
  /** How long until a dead worker's messages go to another. Default 30 seconds. */
  ackWait?: number | undefined
  /** How many messages a group may hold. Default 1,000. */
  maxUnacked?: number | undefined
  /** Remembers handled ids for this long, and does not run them again. */
  dedupeWindow?: number | undefined
  /** Default: until they are removed. */
  deadLetterRetention?: number | undefined
}

export interface Worker extends AsyncDisposable {
  /** The outcomes so far, and how many handlers are running now. */
  readonly counts: Readonly<Counts & { running: number }>
  /** Resolves once it has stopped or drained. Rejects with what ended it otherwise. */
  readonly done: Promise<void>
  /** Finishes what is running, hands back the rest, and settles as `done`. After `timeout` it cancels handlers. */
  stop(options?: { timeout?: number | undefined }): Promise<void>
}

/** How an executor reads the items of your own queue, and tells it their fate. Each item gets one callback. */
export interface Adapter<Item> {
  /** Its topic, or several: the first that has a handler counts. */
  keys(item: Item): string | readonly string[]
  /** Its data, or bytes for the event's serializer to decode. */
  payload(item: Item): unknown
  /** Default: a random one. */
  id?(item: Item): string | undefined
  headers?(item: Item): Readonly<Record<string, string | readonly string[]>> | undefined
  onSuccess?(item: Item, result: unknown): unknown
  /** After the last attempt. */
  onFailure?(item: Item, error: unknown): unknown
  /** The executor stopped first. */
  onCancel?(item: Item): unknown
}

export interface ExecutorOptions<Item> extends HandlingOptions {
  adapter: Adapter<Item>
}

export interface Executor<Item> extends Worker {
  /** Queues an item. Resolves after its adapter's callback, and rejects only with what the adapter throws. */
  submit(item: Item): Promise<void>
}
