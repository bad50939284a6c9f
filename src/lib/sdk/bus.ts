// The SDK's public types. Durations are milliseconds.
import type { Worker, WorkOptions } from '../handlers/types.js'
import type { Api, EventDeclaration, Target } from './declarations.js'

type HeadersInput = Readonly<Record<string, string | readonly string[]>>

/** A connection to a broker. A topic given as text is untyped, and is sent live; a declaration brings its own rules. */
export interface Bus extends AsyncDisposable {
  /** Resolves once the broker has taken the message, with a receipt if it is stored. Leave `data` unchanged until then. */
  publish<Input = unknown>(
    target: Target<Input, unknown>,
    data: NoInfer<Input>,
    options?: PublishOptions,
  ): Promise<Receipt | undefined>

  /** Messages from now on. Resolves once the broker has confirmed. */
  listen<Data = unknown>(target: Target<unknown, Data>, options?: ListenOptions): Promise<Subscription<Data>>

  /** The first reply. Rejects with `no_responder`, `timeout` or `remote_error`. */
  request<Input = unknown, Reply = unknown>(
    target: Target<Input, unknown, unknown, Reply>,
    data: NoInfer<Input>,
    options?: RequestOptions,
  ): Promise<Message<Reply>>

  /** Answers live requests with what `handler` returns. What it throws reaches the requester as `remote_error`. */
  reply<Data = unknown, ReplyInput = unknown>(
    target: Target<unknown, Data, ReplyInput, unknown>,
    handler: (request: Message<Data>) => NoInfer<ReplyInput> | Promise<NoInfer<ReplyInput>>,
    options?: ReplyOptions,
  ): Promise<Responder>

  /** Stored messages, oldest first. */
  replay<Data = unknown>(target: Target<unknown, Data>, options?: ReplayOptions): Promise<Subscription<Data>>

  /** Runs handlers, with retries and dead letters. Resolves once it has joined its groups. */
  work(options: WorkOptions): Promise<Worker>

  /** Creates or updates the streams of stored events and, on a bus with shared schemas, shares theirs. */
  provision(
    events: EventDeclaration | Api | readonly (EventDeclaration | Api)[],
    options?: ProvisionOptions,
  ): Promise<void>

  /** Finishes what is being handled or sent, and ends every subscription. Safe to repeat. A handler must not await it. */
  close(): Promise<void>
}

export interface Message<Data = unknown> {
  readonly topic: string
  readonly data: Data
  /** Each name's values, in the order they were sent. */
  readonly headers: Readonly<Record<string, readonly string[] | undefined>>
  /** The id that its sender gave it. */
  readonly id: string | undefined
  /** When the broker stored it, or else when it arrived. */
  readonly time: Date
  /** Its place in a stream, if it is stored. */
  readonly seq: string | undefined
  /** The fields of the dialect's envelope. */
  readonly meta: Readonly<Record<string, unknown>> | undefined
  /** The payload that `data` was decoded from. */
  readonly bytes: Uint8Array
}

/** For one reader. Leaving a loop over it closes it. An invalid message is left out, with a `dropped` notice. */
export interface Subscription<Data = unknown> extends AsyncIterable<Message<Data>>, AsyncDisposable {
  /** Ends the loop, after what has already arrived. */
  close(): Promise<void>
}

export interface Responder extends AsyncDisposable {
  /** Resolves after `close`. Rejects when the broker ends the subscription for good. */
  readonly done: Promise<void>
  /** Stops taking requests, and resolves once those that have arrived are answered. */
  close(): Promise<void>
}

export interface Receipt {
  readonly stream: string
  readonly seq: string
  /** A message with this id was already stored, at `seq`. */
  readonly duplicate: boolean
}

export interface RequestOptions {
  /** A stream stores only the first message with an id. */
  id?: string | undefined
  headers?: HeadersInput | undefined
  /** Fields for the dialect's envelope. */
  meta?: Readonly<Record<string, unknown>> | undefined
  /** Stores the message, for a worker. A request is live without it, unless its declaration insists. */
  persistent?: boolean | undefined
  /** How long to wait for the reply. Default 5 seconds. */
  timeout?: number | undefined
}

export interface PublishOptions extends RequestOptions {
  /** Stores the message, or sends it live. Default: as declared, and live for a topic. */
  persistent?: boolean | undefined
  /** Stores it, and gives it to workers only after this long. */
  delay?: number | undefined
  /** How long to wait for the broker. Default 30 seconds. */
  timeout?: number | undefined
}

export interface ListenOptions {
  /** Listeners that name the same group share live messages. Workers share stored ones. */
  group?: string | undefined
  /** Follows only stored messages, or only live ones. Default: as declared, and both for a topic. */
  persistent?: boolean | undefined
}

export interface ReplyOptions {
  /** Responders that name the same group share the requests. */
  group?: string | undefined
  /** How many requests are answered at once. Default 10. */
  concurrency?: number | undefined
}

/** A place is a time, or text as `--from` takes it: a sequence, a time or an age such as `1h`. Both are included. */
export interface ReplayOptions {
  from?: Date | string | undefined
  until?: Date | string | undefined
  /** Goes on with new messages. */
  follow?: boolean | undefined
}

export interface ProvisionOptions {
  /** Allows lower limits that discard stored messages. */
  allowReplace?: boolean | undefined
}
