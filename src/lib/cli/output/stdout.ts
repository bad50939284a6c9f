import { fstatSync, writeFileSync } from 'node:fs'
import { systemCode } from '../../errors.js'
import { fileFailure } from '../../input/text.js'
import { harmlessLines } from './harmless.js'
import { eagerly } from './pipe.js'

/** Thrown when stdout's reader has gone, as `head` does. The command then ends quietly, with exit 0. */
export class OutputClosed extends Error {}

/** Writes data. Resolves once stdout has taken it, so that a slow reader slows the caller, or on `signal`. */
export function writeOut(data: string | Uint8Array, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => resolve()
    signal?.addEventListener('abort', giveUp)
    process.stdout.write(data, (error) => {
      signal?.removeEventListener('abort', giveUp)
      if (error) reject(explain(error))
      else resolve()
    })
    if (signal?.aborted) giveUp()
  })
}

/** Writes a script or a config: exactly to a pipe or a file, and harmless to a terminal. */
export function writeDocument(text: string): Promise<void> {
  return writeOut(process.stdout.isTTY ? harmlessLines(text) : text)
}

/** Returns the way to learn of the first write that failed, also of one that nobody waited for. */
export function watchStdout(): () => Error | undefined {
  const { stdout } = process
  let failure: Error | undefined
  // oclif's own listener throws, which would pass a full disk off as a bug.
  stdout.removeAllListeners('error').on('error', (error: Error) => {
    failure ??= explain(error)
  })
  const kind = fstatSync(stdout.fd)
  if (kind.isFile()) stdout._write = writeWhole
  if (kind.isFIFO() || kind.isSocket()) stdout._write = eagerly(stdout.fd, stdout._write.bind(stdout))
  return () => failure
}

/** Node takes a write to a file for done when a full disk took only a part of it. */
function writeWhole(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
  let failure: Error | undefined
  try {
    writeFileSync(process.stdout.fd, chunk)
  } catch (error) {
    failure = error as Error
  }
  done(failure)
}

function explain(error: Error): Error {
  const isClosed = ['EPIPE', 'ECONNRESET', 'ERR_STREAM_DESTROYED'].includes(systemCode(error) ?? '')
  return isClosed ? new OutputClosed() : fileFailure('write', 'to stdout', error)
}
