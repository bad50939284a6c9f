import { type ChildProcess, fork } from 'node:child_process'
import { once } from 'node:events'
import { builtFile } from '../../modules/built.js'
import type { Order, Report, Runners } from './protocol.js'

/** Starts a child for an order when none is idle. The worker's slots bound their number. */
export class Processes implements Runners {
  readonly #all = new Set<ChildProcess>()
  readonly #idle = new Set<ChildProcess>()

  constructor() {
    process.on('exit', this.#killAll)
  }

  run(order: Order, signal?: AbortSignal): Promise<Report> {
    signal?.throwIfAborted()
    const [child = this.#start()] = this.#idle
    this.#idle.delete(child)
    return new Promise((resolve, reject) => {
      const kill = (): boolean => child.kill('SIGKILL')
      const failed = (error: unknown): void => {
        signal?.removeEventListener('abort', kill)
        child.off('message', answered).off('exit', exited).off('error', failed)
        kill()
        reject(error)
      }
      const exited = (code: number | null, name: string | null): void =>
        failed(new Error(`the handler's process ended with ${name ?? `exit code ${code}`}`))
      const answered = (report: Report): void => {
        signal?.removeEventListener('abort', kill)
        child.off('exit', exited).off('error', failed)
        if (!child.killed) this.#idle.add(child)
        resolve(report)
      }
      signal?.addEventListener('abort', kill)
      child.once('message', answered).once('exit', exited).once('error', failed)
      try {
        child.send(order)
      } catch (error) {
        failed(error)
      }
    })
  }

  async close(): Promise<void> {
    const exits = Array.from(this.#all, (child) => once(child, 'exit'))
    process.off('exit', this.#killAll)
    this.#killAll()
    await Promise.allSettled(exits)
  }

  #start(): ChildProcess {
    const child = fork(builtFile('lib/handlers/isolated/child.js'), {
      serialization: 'advanced',
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
      execArgv: [],
    })
    const forget = (): void => {
      this.#all.delete(child)
      this.#idle.delete(child)
    }
    this.#all.add(child)
    return child.on('exit', forget).on('error', forget)
  }

  readonly #killAll = (): void => {
    for (const child of this.#all) child.kill('SIGKILL')
  }
}
