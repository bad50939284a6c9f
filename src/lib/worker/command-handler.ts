import { HiveError } from '../errors.js'
import { CommandFailure, type CommandLine, runHandlerCommand } from '../process/handler-command.js'
import { FatalError, PoisonError } from './failures.js'
import type { Handler } from './handler.js'

/** EX_DATAERR of sysexits.h: the input was wrong, so another attempt is no use. */
export const POISON_EXIT = 65

/**
 * Runs a command for each message. Its stdout answers a request, and otherwise goes to `onOutput`. When that
 * rejects, the command runs to its end, and its message is handed back because its output is lost.
 */
export function commandHandler(
  command: CommandLine,
  onOutput: (chunk: Uint8Array) => Promise<void>,
): Handler {
  return async ({ message, id, attempt, signal }) => {
    const env = { HIVECTL_ID: id, HIVECTL_ATTEMPT: String(attempt) }
    let lost: Error | undefined
    const print = (chunk: Uint8Array): Promise<void> =>
      onOutput(chunk).catch((error: Error) => {
        lost ??= error
      })
    try {
      const options = { env, signal, onOutput: message.wire.replyTo ? undefined : print }
      const payload = await runHandlerCommand(command, message, options)
      if (lost) throw new FatalError(lost)
      return { payload }
    } catch (error) {
      if (error instanceof HiveError) throw new FatalError(error)
      const isPoison = error instanceof CommandFailure && error.exitCode === POISON_EXIT
      throw isPoison ? new PoisonError(error.message, { cause: error }) : error
    }
  }
}
