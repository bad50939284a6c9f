// The one place where users' text files are decoded.
import { createReadStream } from 'node:fs'
import { HiveError, messageOf, systemCode } from '../errors.js'
import { formatSize } from '../units/size.js'

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be'

export const LARGEST_TEXT_FILE = 16 * 1024 * 1024

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file has reached the largest size allowed',
}
const OUT_OF_SPACE = ['ENOSPC', 'EDQUOT', 'EFBIG']

/** A file's text with LF line ends. `what` names it in errors: `config file`. */
export async function readTextFile(path: string, what: string): Promise<string> {
  // `end` is inclusive, so one byte more is read than may be there. A pipe or a device has no size to ask for.
  const chunks = await createReadStream(path, { end: LARGEST_TEXT_FILE })
    .toArray()
    .catch((cause: unknown) => {
      throw fileFailure('read', `the ${what} ${path}`, cause)
    })
  const bytes = Buffer.concat(chunks)
  if (bytes.length > LARGEST_TEXT_FILE) {
    throw new HiveError('input', `the ${what} ${path} is over ${formatSize(LARGEST_TEXT_FILE)}`, {
      hint: 'Check that the path names the right file.',
    })
  }
  return decodeText(bytes, path)
}

/** Decodes UTF-8, or UTF-16 with a byte-order mark, and gives LF line ends. Refuses to guess any other. */
export function decodeText(bytes: Uint8Array, source: string): string {
  const encoding = detectEncoding(bytes, source)
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n')
  } catch {
    const [before = ''] = new TextDecoder(encoding).decode(bytes).split('\uFFFD')
    throw notText(`${source}:${before.split('\n').length}`, `is not valid ${encoding.toUpperCase()}`)
  }
}

/** The encoding that the first four bytes show. */
export function detectEncoding(bytes: Uint8Array, source: string): Encoding {
  const start = Buffer.from(bytes.subarray(0, 4)).toString('hex')
  if (start === 'fffe0000' || start === '0000feff') throw notText(source, 'is UTF-32')
  if (start.startsWith('fffe')) return 'utf-16le'
  if (start.startsWith('feff')) return 'utf-16be'
  if (/^(?:(?:(?!00)[0-7].00){2}|(?:00(?!00)[0-7].){2})$/.test(start)) {
    throw notText(source, 'looks like UTF-16 with no byte-order mark')
  }
  return 'utf-8'
}

export function notText(source: string, problem: string): HiveError {
  return new HiveError('input', `${source} ${problem}`, { hint: 'Save it as UTF-8.' })
}

export function fileFailure(action: 'read' | 'write', what: string, cause: unknown): HiveError {
  const code = systemCode(cause) ?? ''
  return new HiveError('input', `cannot ${action} ${what}: ${FILE_PROBLEMS[code] ?? messageOf(cause)}`, {
    cause,
    hint: OUT_OF_SPACE.includes(code)
      ? 'Free some space, or write elsewhere.'
      : 'Check the path and its permissions.',
  })
}
