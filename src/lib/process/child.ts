import { constants } from 'node:os'
import { stripVTControlCharacters } from 'node:util'
import { execa, type ResultPromise } from 'execa'
import { sleep } from '../async/timing.js'
import { Wakeup } from '../async/wakeup.js'
import { HiveError, messageOf, systemCode } from '../errors.js'
import { familyGroups } from './family.js'
import { KILL_AFTER, signalGroup, superviseGroup } from './group.js'
import type { CommandLine } from './handler-command.js'

/** How many characters of each kind of output are kept, counted from its end. */
const KEPT = 4 * 1024 * 1024
/** How long killed processes have to let go of the output. */
const LAST_OUTPUT_WAIT = 500

export interface ChildOptions {
  cwd?: string | undefined
  /** Added to this process's variables. An undefined value removes one. */
  env?: NodeJS.ProcessEnv | undefined
  /** Gives it this process's stdin, stdout and stderr. Otherwise it has no input, and its output is kept. */
  attached?: boolean
}

export interface Ending {
  /** As a shell gives it: 128 and the signal's number, for a signal. */
  code: number
  /** `exited with 3` */
  text: string
}

/** A program that does not outlive `stop` or this process, and neither does what it starts. */
export class Child {
  /** Resolves when the program itself has ended. Its output is complete only after `stop`. */
  readonly ended: Promise<Ending>
  /** `all` has both streams, in the order they were read. */
  readonly output = { stdout: '', stderr: '', all: '' }
  readonly #process: ResultPromise
  readonly #pid: number
  readonly #release: () => void
  readonly #wakeup = new Wakeup()
  #hasEnded = false
  #stopped: Promise<void> | undefined

  /** Text runs in a shell, and a list of words without one. Throws `usage` when it cannot be started. */
  static async start(
    command: string | CommandLine,
    { cwd, env, attached }: ChildOptions = {},
  ): Promise<Child> {
    const [file, ...args] = typeof command === 'string' ? [command] : command
    try {
      const started = execa(file, args, {
        ...(cwd && { cwd }),
        ...(env && { env }),
        shell: typeof command === 'string',
        stdio: attached ? 'inherit' : ['ignore', 'pipe', 'pipe'],
        buffer: false,
        detached: true,
        reject: false,
      })
      if (started.pid === undefined) throw (await started).cause
      return new Child(started as ResultPromise, started.pid)
    } catch (error) {
      const isMissing = ['ENOENT', 'EACCES', 'ENOTDIR'].includes(systemCode(error) ?? '')
      const reason = isMissing ? 'it was not found, or is not executable' : messageOf(error)
      throw new HiveError('usage', `cannot run "${file}": ${reason}`, {
        hint: 'Check its path and arguments.',
      })
    }
  }

  private constructor(started: ResultPromise, pid: number) {
    this.#process = started
    this.#pid = pid
    this.#release = superviseGroup(pid)
    for (const name of ['stdout', 'stderr'] as const) {
      started[name]?.setEncoding('utf8').on('data', (text: string) => this.#keep(name, text))
    }
    this.ended = new Promise((resolve) => {
      started.once('exit', (code, signal) => {
        this.#hasEnded = true
        this.#wakeup.wake()
        resolve(
          signal
            ? { code: 128 + constants.signals[signal], text: `was ended by ${signal}` }
            : { code: code ?? 0, text: `exited with ${code}` },
        )
      })
    })
  }

  /** True once stdout or stderr holds `text`. False when the program ends, time runs out or `signal` aborts first. */
  async says(text: string, limit: number, signal?: AbortSignal): Promise<boolean> {
    const deadline = performance.now() + limit
    const holds = (output: string): boolean => stripVTControlCharacters(output).includes(text)
    while (!holds(this.output.stdout) && !holds(this.output.stderr)) {
      if (this.#hasEnded || signal?.aborted || performance.now() >= deadline) return false
      await this.#wakeup.wait(deadline - performance.now(), signal)
    }
    return true
  }

  /** The end of its output, without colours. */
  lastLines(count: number): string[] {
    const text = stripVTControlCharacters(this.output.all).trimEnd()
    return text === '' ? [] : text.split(/\r?\n/).slice(-count)
  }

  /** Sends SIGTERM to it and all that it started, and SIGKILL after `grace` to what is left. Safe to repeat. */
  stop(grace = KILL_AFTER): Promise<void> {
    this.#stopped ??= this.#stop(grace)
    return this.#stopped
  }

  async #stop(grace: number): Promise<void> {
    const groups = signalGroup(this.#pid, 0) ? familyGroups([this.#pid]) : []
    const releases = groups.filter((group) => group !== this.#pid).map((group) => superviseGroup(group))
    for (const group of groups) signalGroup(group, 'SIGTERM')
    await this.#closed(grace)
    for (const group of groups) signalGroup(group, 'SIGKILL')
    await this.ended
    await this.#closed(LAST_OUTPUT_WAIT)
    this.#process.stdout?.destroy()
    this.#process.stderr?.destroy()
    for (const release of [this.#release, ...releases]) release()
  }

  /** A shell may end before its children do, so this waits for all who hold the output. */
  async #closed(limit: number): Promise<void> {
    const closed = new AbortController()
    void this.#process.then(() => closed.abort())
    await sleep(limit, closed.signal)
  }

  #keep(stream: 'stdout' | 'stderr', text: string): void {
    for (const name of [stream, 'all'] as const) {
      this.output[name] += text
      if (this.output[name].length > 2 * KEPT) this.output[name] = this.output[name].slice(-KEPT)
    }
    this.#wakeup.wake()
  }
}
