import { setMaxListeners } from 'node:events'
import { dirname, resolve } from 'node:path'
import { Child } from '../process/child.js'
import type { CommandLine } from '../process/handler-command.js'
import type { SchemaOptions } from '../schema/types.js'
import { Captures } from './captures.js'
import type { Command } from './format/parts.js'
import type { Scenario } from './load.js'

export interface StageOptions {
  /** Use stored messages, where the scenario does not say. */
  persistent?: boolean | undefined
  /** How long a step waits for a message, where it does not say. */
  timeout?: number | undefined
  /** How messages are checked against the config's event schemas. */
  schemas?: SchemaOptions | undefined
  /** Variables for services and commands. */
  childEnv?: NodeJS.ProcessEnv | undefined
  signal?: AbortSignal | undefined
}

const DEFAULT_TIMEOUT = 5000

/** What one run of a scenario has started and learnt. */
export class Stage {
  readonly scenario: Scenario
  /** Undefined leaves it to the dialect. */
  readonly persistent: boolean | undefined
  readonly timeout: number
  readonly schemas: SchemaOptions
  readonly captures = new Captures()
  /** Aborts, with the reason, when the scenario cannot go on. */
  readonly signal: AbortSignal
  /** The programs whose output a failure shows, with their names. */
  readonly programs = new Map<Child, string>()
  readonly warnings = new Set<string>()
  /** Wire topics on which a message did not open or broke its schema, each with the first reason. */
  readonly dropped = new Map<string, string>()
  /** Those of them that had such a message stored before the run. Every later look finds it again. */
  readonly droppedBefore = new Set<string>()
  /** For every service and command. */
  readonly env: NodeJS.ProcessEnv
  /** The line that a failure is now blamed on. */
  line = 1
  readonly #failed = new AbortController()
  readonly #cleanUps: (() => unknown)[] = []

  constructor(
    scenario: Scenario,
    { persistent, timeout = DEFAULT_TIMEOUT, schemas = {}, childEnv, signal }: StageOptions,
  ) {
    this.scenario = scenario
    this.persistent = scenario.value.persistent ?? persistent
    this.timeout = timeout
    this.schemas = schemas
    this.env = { ...childEnv, HIVECTL_RUN_ID: scenario.runId }
    this.signal = AbortSignal.any([this.#failed.signal, ...(signal ? [signal] : [])])
    setMaxListeners(0, this.signal)
  }

  /** Ends the scenario from outside a step. The first reason stands. */
  readonly fail = (reason: unknown, line = this.line): void => {
    if (this.signal.aborted) return
    this.line = line
    this.#failed.abort(reason)
  }

  /** Runs at `close`. The last deferred runs first. */
  defer(cleanUp: () => unknown): void {
    this.#cleanUps.unshift(cleanUp)
  }

  /** Starts a program in the scenario's folder. */
  async start(name: string, command: Command, env: Record<string, string> | undefined): Promise<Child> {
    this.signal.throwIfAborted()
    const child = await Child.start(command as string | CommandLine, {
      cwd: dirname(resolve(this.scenario.path)),
      env: { ...this.env, ...env },
    })
    this.programs.set(child, name)
    this.defer(() => child.stop())
    return child
  }

  async close(): Promise<void> {
    this.#failed.abort()
    for (const cleanUp of this.#cleanUps) await cleanUp()
  }
}
