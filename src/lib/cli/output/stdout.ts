import { systemCode } from '../../errors.js'
import { fileFailure } from '../../input/text.js'

/** Thrown when stdout's reader has gone, as `head` does. The command then ends quietly, with exit 0. */
export class OutputClosed extends Error {}

/** Writes data. Resolves once stdout has taken it, so that a slow reader slows the caller, or on `signal`. */
export function writeOut(data: string | Uint8Array, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => resolve()
    signal?.addEventListener('abort', giveUp)
    process.stdout.write(data, (error) => {
      signal?.removeEventListener('abort', giveUp)
      if (!error) return resolve()
      const isClosed = ['EPIPE', 'ECONNRESET', 'ERR_STREAM_DESTROYED'].includes(systemCode(error) ?? '')
      reject(isClosed ? new OutputClosed() : fileFailure('write', 'to stdout', error))
    })
    if (signal?.aborted) giveUp()
  })
}
