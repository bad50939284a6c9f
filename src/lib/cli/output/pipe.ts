import { writeSync } from 'node:fs'
import type { Writable } from 'node:stream'
import { systemCode } from '../../errors.js'

/** A reader is waited for while it takes this many bytes a millisecond. */
const SLOWEST = 8 * 1024
const NAP = 0.1
const neverNotified = new Int32Array(new SharedArrayBuffer(4))

type Write = Writable['_write']

/**
 * Waits for a quick reader of a pipe, and leaves the rest to `writeLater`. The event loop fills a pipe once a
 * turn while it reads the broker's socket up to 32 times, so it would lose a burst to the fastest reader.
 */
export function eagerly(descriptor: number, writeLater: Write): Write {
  return (chunk: Buffer | string, encoding, done) => {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk
    const written = writeWhileTaken(descriptor, bytes)
    if (written === bytes.length) done()
    else writeLater(bytes.subarray(written), 'buffer' as BufferEncoding, done)
  }
}

function writeWhileTaken(descriptor: number, bytes: Buffer): number {
  const deadline = Date.now() + bytes.length / SLOWEST
  let written = 0
  while (written < bytes.length) {
    try {
      written += writeSync(descriptor, bytes, written)
    } catch (error) {
      // Any other failure comes again when the stream writes the rest, and is reported then.
      if (systemCode(error) !== 'EAGAIN' || Date.now() > deadline) break
      Atomics.wait(neverNotified, 0, 0, NAP)
    }
  }
  return written
}
