import { createReadStream } from 'node:fs'
import { HiveError } from '../errors.js'
import { formatSize } from '../units/size.js'
import { fileFailure } from './text.js'

/** Redis's limit for one value, and the highest of any broker. */
const LARGEST_PAYLOAD = 512 * 1024 * 1024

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
      yield* isStdin ? process.stdin : createReadStream(name)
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
