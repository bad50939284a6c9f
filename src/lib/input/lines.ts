import { HiveError } from '../errors.js'
import { formatSize } from '../units/size.js'
import { detectEncoding, notText } from './text.js'

const LF = 0x0a
const CR = 0x0d
const SPACE = 0x20
const TAB = 0x09
const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf])

/** A record of NATS's largest payload, 64 MiB, fits. */
export const LONGEST_LINE = 128 * 1024 * 1024
/** One chunk can hold 100,000 short lines, and each costs far more memory than its bytes. */
const MOST_IN_BATCH = 1000

export interface Line {
  /** Counted from 1, blank lines included. */
  number: number
  bytes: Buffer
  /** Set on a last line that has no line end, and so may have been cut off. */
  unterminated?: true
}

/**
 * The lines that are not blank, in batches that never wait for more input. A byte-order mark and CRLF are
 * removed and UTF-16 becomes UTF-8; any other bytes pass untouched.
 */
export async function* readLines(input: AsyncIterable<Buffer>, source: string): AsyncGenerator<Line[]> {
  let number = 0
  let partial: Buffer[] = []
  let partialSize = 0
  for await (const chunk of asUtf8(input, source)) {
    const lines: Line[] = []
    let start = 0
    for (let end = chunk.indexOf(LF); end !== -1; end = chunk.indexOf(LF, start)) {
      let bytes = chunk.subarray(start, end)
      if (partialSize > 0) {
        bytes = Buffer.concat([...partial, bytes])
        partial = []
        partialSize = 0
      }
      bytes = withoutCarriageReturn(bytes)
      number++
      if (!isBlank(bytes)) lines.push({ number, bytes })
      if (lines.length === MOST_IN_BATCH) yield lines.splice(0)
      start = end + 1
    }
    if (lines.length > 0) yield lines
    if (start < chunk.length) partial.push(chunk.subarray(start))
    partialSize += chunk.length - start
    if (partialSize > LONGEST_LINE) {
      throw new HiveError('input', `${source}:${number + 1} is longer than ${formatSize(LONGEST_LINE)}`, {
        hint: 'Check that the input has one message a line.',
      })
    }
  }
  const bytes = withoutCarriageReturn(Buffer.concat(partial))
  if (isBlank(bytes)) return
  if (number === 0 && bytes.includes(CR)) {
    throw new HiveError(
      'input',
      `${source} has carriage returns but no line feed, so its lines are unclear`,
      {
        hint: 'Save it with LF or CRLF line ends.',
      },
    )
  }
  yield [{ number: number + 1, bytes, unterminated: true }]
}

function isBlank(line: Buffer): boolean {
  for (let index = 0; index < line.length; index++) {
    if (line[index] !== SPACE && line[index] !== TAB) return false
  }
  return true
}

function withoutCarriageReturn(line: Buffer): Buffer {
  return line[line.length - 1] === CR ? line.subarray(0, -1) : line
}

async function* asUtf8(input: AsyncIterable<Buffer>, source: string): AsyncGenerator<Buffer> {
  let convert: Converter | undefined
  let head = Buffer.alloc(0)
  for await (const chunk of input) {
    if (convert) {
      yield convert(chunk, true)
      continue
    }
    head = Buffer.concat([head, chunk])
    // A short first line must not wait for the rest of a byte-order mark.
    if (head.length < 4 && !head.includes(LF)) continue
    convert = converterFor(head, source)
    yield convert(withoutMark(head), true)
  }
  yield convert ? convert(Buffer.alloc(0), false) : converterFor(head, source)(withoutMark(head), false)
}

type Converter = (chunk: Buffer, more: boolean) => Buffer

function converterFor(head: Buffer, source: string): Converter {
  const encoding = detectEncoding(head, source)
  if (encoding === 'utf-8') return (chunk) => chunk
  const decoder = new TextDecoder(encoding, { fatal: true })
  return (chunk, more) => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: more }))
    } catch {
      throw notText(source, `is not valid ${encoding.toUpperCase()}`)
    }
  }
}

function withoutMark(head: Buffer): Buffer {
  return head.subarray(0, UTF8_MARK.length).equals(UTF8_MARK) ? head.subarray(UTF8_MARK.length) : head
}
