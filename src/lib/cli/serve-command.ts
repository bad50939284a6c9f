import { resolve } from 'node:path'
import { Flags } from '@oclif/core'
import { unlessAborted } from '../async/timing.js'
import { loadConfig } from '../config/load.js'
import { HiveError } from '../errors.js'
import type { CommandLine } from '../process/handler-command.js'
import { startThrowaway, type ThrowawayBroker, variablesFor } from '../throwaway/broker.js'
import type { ServerKind } from '../throwaway/server.js'
import { HiveCommand } from './command.js'
import { choiceOf, configFlags } from './connection-flags.js'
import { say, warn } from './output/stderr.js'
import { writeOut } from './output/stdout.js'
import { pathWithHivectl } from './own-path.js'
import { stopSignal } from './stop.js'

export const portFlag = (usual: number) =>
  Flags.integer({
    char: 'p',
    min: 0,
    max: 65_535,
    helpValue: '<n>',
    summary: `The port; 0 takes a free one. Default: ${usual}, or a free one with a COMMAND`,
  })

export const serverFlags = { config: configFlags.config, var: configFlags.var }

type ServerFlags = { port: number | undefined; config: string | undefined; var: string[] | undefined }

/** A command that runs a broker until it is stopped, or for as long as the command after `--` runs. */
export abstract class ServeCommand extends HiveCommand {
  protected override takeCommandLine(): CommandLine | undefined {
    const hasDashes = this.argv.includes('--')
    const command = super.takeCommandLine()
    if (command?.[0] || !hasDashes) return command
    throw new HiveError('usage', 'there is no command after --', { hint: 'Name one, or leave out the --.' })
  }

  protected async serveThrowaway(
    kind: ServerKind,
    flags: ServerFlags,
    command: CommandLine | undefined,
  ): Promise<void> {
    const config = await loadConfig(choiceOf(flags), process.env, { secretIsOptional: true })
    stopSignal()
    const broker = await startThrowaway(kind, { port: flags.port ?? (command ? 0 : 'usual'), config, warn })
    this.defer(broker.stop)
    if (!command) await writeOut(`${broker.url}\n`)
    say(`Listening on ${broker.url}`)
    await this.serve(broker, flags, command)
  }

  /** Resolves on Ctrl-C, or once `command` has ended. Its exit code becomes ours. */
  protected async serve(
    broker: Omit<ThrowawayBroker, 'stop'>,
    { config }: Pick<ServerFlags, 'config'>,
    command: CommandLine | undefined,
  ): Promise<void> {
    const signal = stopSignal()
    const { lost = new Promise(() => {}) } = broker
    const unlessLost = async (work: Promise<unknown>): Promise<void> => {
      const outcome = await unlessAborted(Promise.race([work, lost]), signal)
      if (outcome instanceof HiveError) throw outcome
    }
    if (!command) return unlessLost(lost)
    const { Child } = await import('../process/child.js')
    const child = await Child.start(command, {
      env: {
        ...pathWithHivectl(this.config.root),
        ...variablesFor(broker),
        ...(config && { HIVECTL_CONFIG: resolve(config) }),
      },
      attached: true,
    })
    await unlessLost(child.ended).finally(() => child.stop())
    process.exitCode = (await child.ended).code
  }
}
