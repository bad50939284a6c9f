import type { Connection } from '../bus/connection.js'
import type { CommandLine } from '../process/handler-command.js'
import { commandHandler } from '../worker/command-handler.js'
import type { WorkOptions } from '../worker/options.js'
import type { Counts, Outcome } from '../worker/outcome.js'
import { startWorker, type Worker } from '../worker/worker.js'
import { OutputClosed, writeOut } from './output/stdout.js'

/** What `work` runs: a command, or a module's handlers. */
export interface Duty {
  places: readonly { topic: string; group: string }[]
  drains: boolean
  start(observe: (outcome: Outcome, isStored: boolean) => void): Promise<Running>
}

interface Running {
  done: Promise<unknown>
  counts(): Counts
  stop(): void
}

export function commandDuty(connection: Connection, command: CommandLine, options: WorkOptions): Duty {
  return {
    places: [options],
    drains: options.drain === true,
    async start(observe) {
      const handler = commandHandler(command, (chunk) =>
        writeOut(chunk).catch((error) =>
          error instanceof OutputClosed ? worker.stop(error) : Promise.reject(error),
        ),
      )
      const worker: Worker = await startWorker(connection, handler, options, (outcome) =>
        observe(outcome, worker.isStored),
      )
      return { done: worker.done, counts: () => worker.counts, stop: () => worker.stop() }
    },
  }
}
