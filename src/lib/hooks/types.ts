// The public types of hooks.
import type { Notice } from '../bus/notice.js'
import type { Schema } from '../schema/types.js'

/** The first of `call` and `start` loads the plugins. */
export interface Hooks extends AsyncDisposable {
  /** Its name sets its reach: `work` is local, `worker/work` is also callable, and `my-hive/worker/work` goes out. */
  declare<Input = unknown, Data = Input>(
    name: string,
    definition: Omit<HookEvent<Input, Data, false>, 'name'>,
  ): HookEvent<Input, Data, false>
  declare<Input = unknown, Data = Input>(
    name: string,
    definition: Omit<HookEvent<Input, Data, true>, 'name'>,
  ): HookEvent<Input, Data, true>

  /** Hooks an event, or all whose names match a glob, also those declared later. Returns the way to unhook. */
  on<Data = unknown>(event: string | HookEvent<unknown, Data>, hook: Hook<Data>): () => void
  on<Data = unknown>(
    event: string | HookEvent<unknown, Data>,
    options: HookOptions,
    hook: Hook<Data>,
  ): () => void

  /** Runs the event's hooks one after another. Resolves to their results, or to a waterfall's last value. */
  call<Input, Data, Waterfall extends boolean>(
    event: HookEvent<Input, Data, Waterfall>,
    data: NoInfer<Input>,
  ): Promise<Waterfall extends true ? Data : HookCall['results']>
  call(name: string, data?: unknown): Promise<unknown>

  /** Checks every event's hooks, starts the config's servers, and opens the connectors that events use. */
  start(options?: HookNetworkOptions): Promise<void>

  /** Finishes the calls that have come from the network, and closes what `start` opened. Safe to repeat. */
  close(): Promise<void>
}

export interface HookEvent<Input = unknown, Data = Input, Waterfall extends boolean = boolean> {
  readonly name: string
  /** When it is called, and with what. */
  readonly help: string
  readonly schema?: Schema<Input, Data> | undefined
  /** Each hook gets what the one before returned. One that returns nothing leaves the value as it is. */
  readonly waterfall?: Waterfall | undefined
}

type Hook<Data> = (data: Data, call: HookCall) => unknown

export interface HookOptions {
  /** For `after` and `results`. Default: `#1`, `#2` and so on. */
  name?: string | undefined
  /** The names of hooks that run before it. Each must be on every event that this one is on. */
  after?: readonly string[] | undefined
}

export interface HookCall {
  /** The event's name. */
  readonly event: string
  /** What the earlier hooks of this call returned, by name. */
  readonly results: Readonly<Record<string, unknown>>
  /** For a call from the network: the connector that brought it, and eventhive's metadata. */
  readonly remote: { connector: string; meta: Readonly<Record<string, unknown>> | undefined } | undefined
}

export interface HookNetworkOptions {
  /** Path of the config file. Default: as the commands find it. */
  config?: string | undefined
  /** Values for its template. */
  vars?: Readonly<Record<string, string>> | undefined
  /** In place of the connectors' own. The first seals. */
  secrets?: readonly string[] | undefined
  /** Also hears of each call from the network that was dropped or failed. */
  onNotice?: ((notice: Notice) => void) | undefined
}

/** A plugin file's default export. */
export type Plugin = (hooks: Pick<Hooks, 'declare' | 'on' | 'call'>) => unknown
