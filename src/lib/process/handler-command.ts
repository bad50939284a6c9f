import { execa } from 'execa'
import { HiveError, systemCode } from '../errors.js'
import { firstHeader, ID_HEADER } from '../message/headers.js'
import type { OpenedMessage } from '../message/message.js'

/** How much of a command's stderr is kept to explain its failure. */
const STDERR_TAIL = 2000

export type CommandLine = readonly [string, ...string[]]

export interface HandlerOptions {
  /** Added to the message's own variables. */
  env?: Record<string, string>
  /** Ends the command when it aborts. */
  signal?: AbortSignal | undefined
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
 * and the environment, never its arguments. Its stderr passes through to ours.
 */
export async function runHandlerCommand(
  [file, ...args]: CommandLine,
  message: OpenedMessage,
  { env, signal }: HandlerOptions = {},
): Promise<Uint8Array> {
  const child = execa(file, args, {
    input: message.payload,
    env: {
      HIVECTL_TOPIC: message.topic,
      HIVECTL_ID: firstHeader(message.headers, ID_HEADER) ?? message.seq ?? '',
      HIVECTL_HEADERS: JSON.stringify(message.headers ?? {}),
      ...env,
    },
    encoding: 'buffer',
    buffer: { stdout: true, stderr: false },
    stripFinalNewline: false,
    cancelSignal: signal,
    reject: false,
  })
  let stderr = ''
  child.stderr?.on('data', (chunk: Buffer) => {
    process.stderr.write(chunk)
    stderr = (stderr + chunk).slice(-STDERR_TAIL)
  })
  const result = await child
  if (!result.failed) return result.stdout
  if (['ENOENT', 'EACCES'].includes(systemCode(result.cause) ?? '')) {
    throw new HiveError('usage', `cannot run "${file}": it was not found, or is not executable`, {
      hint: "Check its path. There is no shell: for pipes and variables, run sh -c '...'.",
    })
  }
  const ending = result.signal
    ? `was ended by ${result.signal}`
    : `exited with ${result.exitCode ?? result.code}`
  const lastLine = stderr.trim().split('\n').at(-1)
  throw new CommandFailure(`${file} ${ending}${lastLine ? `: ${lastLine}` : ''}`, result.exitCode)
}
