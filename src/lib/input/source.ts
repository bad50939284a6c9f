import { closeSync, createReadStream, fstatSync, openSync, readSync, statSync } from 'node:fs'
import { setImmediate } from 'node:timers/promises'
import { HiveError } from '../errors.js'
import { formatSize } from '../units/size.js'
import { fileFailure } from './text.js'

/** Redis's limit for one value, and the highest of any broker. */
const LARGEST_PAYLOAD = 512 * 1024 * 1024
const CHUNK = 256 * 1024
const STDIN = 0

export interface Source {
  /** For errors: a path, or `stdin`. */
  name: string
  chunks: AsyncIterable<Buffer>
}

/** A file's bytes, or stdin's when the path is `-` or missing. Nothing is opened until it is read. */
export function openSource(path: string | undefined): Source {
  const isStdin = path === undefined || path === '-'
  const name = isStdin ? 'stdin' : path
  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      yield* isStdin ? stdinChunks() : fileChunks(name)
    } catch (cause) {
      throw fileFailure('read', name, cause)
    }
  }
  return { name, chunks: chunks() }
}

/** Every byte, unaltered. */
export async function readWhole({ name, chunks }: Source): Promise<Buffer> {
  const parts: Buffer[] = []
  let size = 0
  for await (const chunk of chunks) {
    size += chunk.length
    if (size > LARGEST_PAYLOAD) {
      throw new HiveError(
        'too_large',
        `${name} is over ${formatSize(LARGEST_PAYLOAD)}, more than any broker takes`,
        {
          hint: 'Send one message a line with --lines.',
        },
      )
    }
    parts.push(chunk)
  }
  return Buffer.concat(parts)
}

function stdinChunks(): AsyncIterable<Buffer> {
  return fstatSync(STDIN).isFile() ? plainFileChunks(STDIN) : process.stdin
}

async function* fileChunks(path: string): AsyncGenerator<Buffer> {
  if (!statSync(path).isFile()) return yield* createReadStream(path)
  const descriptor = openSync(path, 'r')
  try {
    yield* plainFileChunks(descriptor)
  } finally {
    closeSync(descriptor)
  }
}

/** A plain file never keeps its reader waiting, and handing each read to a thread costs more than the read. */
async function* plainFileChunks(descriptor: number): AsyncGenerator<Buffer> {
  while (true) {
    const chunk = Buffer.allocUnsafe(CHUNK)
    const size = readSync(descriptor, chunk)
    if (size === 0) return
    yield chunk.subarray(0, size)
    // Signals and timers get their turn.
    await setImmediate()
  }
}
