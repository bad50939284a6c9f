import { Command } from '@oclif/core'
import type { CommandLine } from '../process/handler-command.js'
import { EXIT } from './exit.js'
import { harmlessLines } from './output/harmless.js'

/**
 * The base of every command. One with a single result sets `enableJsonFlag`, prints for people with
 * `this.log` (which `--json` silences) and returns the result, which is its JSON.
 */
export abstract class HiveCommand extends Command {
  readonly #cleanUps: (() => unknown)[] = []

  /** Runs when the command ends, however it ends. The last deferred runs first. */
  protected defer(cleanUp: () => unknown): void {
    this.#cleanUps.unshift(cleanUp)
  }

  /** Exits 1 after the result is printed: what was asked for did not hold. */
  protected markUnmet(): void {
    process.exitCode = EXIT.unmet
  }

  /** Takes what follows `--` off the arguments. Call it before `parse`. */
  protected takeCommandLine(): CommandLine | undefined {
    const dashes = this.argv.indexOf('--')
    if (dashes === -1) return undefined
    const [, file, ...args] = this.argv.splice(dashes)
    return file === undefined ? undefined : [file, ...args]
  }

  protected override logJson(result: unknown): void {
    process.stdout.write(`${harmlessLines(JSON.stringify(result, null, process.stdout.isTTY ? 2 : 0))}\n`)
  }

  /** Errors go to `main`, which tells them on stderr even with `--json`. */
  protected override async catch(error: Error): Promise<never> {
    throw error
  }

  protected override async finally(): Promise<void> {
    for (const cleanUp of this.#cleanUps) await cleanUp()
  }
}
