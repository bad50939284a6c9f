import { execa, type Result } from 'execa'
import { HiveError, systemCode } from '../errors.js'
import { firstHeader, ID_HEADER } from '../message/headers.js'
import type { OpenedMessage } from '../message/message.js'
import { contextIn } from '../sdk/context.js'
import { contextVariables } from './context-variables.js'
import { superviseGroup } from './group.js'

/** How much of a command's stderr is kept to explain its failure. */
const STDERR_TAIL = 2000

export type CommandLine = readonly [string, ...string[]]

export interface HandlerOptions {
  /** Added to the message's own variables. */
  env?: Record<string, string>
  /** Ends the command, and all that it started, when it aborts. */
  signal?: AbortSignal | undefined
  /** Takes stdout as it comes, in place of the result. The command waits while it does. It must not reject. */
  onOutput?: ((chunk: Uint8Array) => Promise<void>) | undefined
}

/** A command that ran and failed. Its message ends with the last line of its stderr. */
export class CommandFailure extends Error {
  override readonly name = 'CommandFailure'
  readonly exitCode: number | undefined

  constructor(message: string, exitCode: number | undefined) {
    super(message)
    this.exitCode = exitCode
  }
}

/**
 * Runs a command with no shell, and resolves to its stdout. The message reaches it only through stdin
 * and the environment, never its arguments. Its stderr passes through to ours. It has a process group of
 * its own, which a terminal's Ctrl-C does not reach. Throws `usage` when no message could start it.
 */
export async function runHandlerCommand(
  [file, ...args]: CommandLine,
  message: OpenedMessage,
  { env, signal, onOutput }: HandlerOptions = {},
): Promise<Uint8Array> {
  const child = execa(file, args, {
    input: message.payload,
    env: {
      HIVECTL_TOPIC: message.topic,
      HIVECTL_ID: firstHeader(message.headers, ID_HEADER) ?? message.seq ?? '',
      HIVECTL_HEADERS: JSON.stringify(message.headers ?? {}),
      HIVECTL_META: JSON.stringify(message.meta ?? {}),
      ...contextVariables(contextIn(message.headers, undefined)),
      ...env,
    },
    encoding: 'buffer',
    buffer: { stdout: !onOutput, stderr: false },
    stripFinalNewline: false,
    detached: true,
    reject: false,
  })
  const release = superviseGroup(child.pid, signal)
  let stderr = ''
  child.stderr?.on('data', (chunk: Buffer) => {
    process.stderr.write(chunk)
    stderr = (stderr + chunk).slice(-STDERR_TAIL)
  })
  if (onOutput && child.pid !== undefined) for await (const chunk of child.stdout) await onOutput(chunk)
  const result = await child
  release()
  if (!result.failed) return result.stdout ?? new Uint8Array()
  if (child.pid === undefined) throw startFailure(file, systemCode(result.cause))
  const lastLine = stderr.trim().split('\n').at(-1)
  throw new CommandFailure(`${file} ${endingOf(result)}${lastLine ? `: ${lastLine}` : ''}`, result.exitCode)
}

function endingOf({
  isMaxBuffer,
  signal,
  exitCode,
  code,
}: Pick<Result, 'isMaxBuffer' | 'signal' | 'exitCode' | 'code'>): string {
  if (isMaxBuffer) return 'printed too much for a reply'
  return signal ? `was ended by ${signal}` : `exited with ${exitCode ?? code}`
}

function startFailure(file: string, code: string | undefined): Error {
  // These two are the message's fault: a variable is too long, or holds a NUL.
  if (code === 'E2BIG' || code === 'ERR_INVALID_ARG_VALUE') {
    return new CommandFailure(
      `the message's id or headers do not fit in the environment of ${file}`,
      undefined,
    )
  }
  const isMissing = code === 'ENOENT' || code === 'EACCES' || code === 'ENOTDIR'
  const reason = isMissing ? 'it was not found, or is not executable' : `the system refused with ${code}`
  return new HiveError('usage', `cannot run "${file}": ${reason}`, {
    hint: isMissing
      ? "Check its path. There is no shell: for pipes and variables, run sh -c '...'."
      : 'Check the file, and the limits on processes and open files. A lower --concurrency needs fewer.',
  })
}
