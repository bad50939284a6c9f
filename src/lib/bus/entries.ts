// The inputs of a bulk publish, as batches of entries.
import { isUtf8 } from 'node:buffer'
import { HiveError } from '../errors.js'
import { type Line, readLines } from '../input/lines.js'
import type { Source } from '../input/source.js'
import { notText } from '../input/text.js'
import { toHeaders } from '../message/headers.js'
import type { PlainMessage } from '../message/message.js'
import { type ParsedRecord, parseRecord } from '../message/record.js'
import type { Entry } from './bulk.js'

const BATCH_BYTES = 256 * 1024
const BATCH_SIZE = 1000

type Envelope = Omit<PlainMessage, 'payload'>

/** One message, `count` times. */
export async function* repeatedEntries(message: PlainMessage, count: number): AsyncGenerator<Entry[]> {
  const size = Math.min(BATCH_SIZE, Math.ceil(BATCH_BYTES / (message.payload.length + 1)))
  for (let sent = 0; sent < count; sent += size) {
    yield Array.from({ length: Math.min(size, count - sent) }, (_, index) => ({
      line: sent + index + 1,
      ...message,
    }))
  }
}

/** A message for each line. */
export async function* lineEntries(
  source: Source,
  { topic, headers, meta }: Envelope,
): AsyncGenerator<Entry[]> {
  for await (const lines of readLines(source.chunks, source.name)) {
    yield lines.map(({ number, bytes }) => ({ line: number, topic, payload: bytes, headers, meta }))
  }
}

/** A message for each record. What `overrides` gives replaces the record's own. */
export async function* recordEntries(source: Source, overrides: Partial<Envelope>): AsyncGenerator<Entry[]> {
  for await (const lines of readLines(source.chunks, source.name)) {
    yield lines.flatMap((line) =>
      entriesOf(line.number, () => {
        const record = readRecord(line, overrides.topic)
        if (!record) return undefined
        const headers = overrides.headers ? toHeaders(record.headers, overrides.headers) : record.headers
        const meta = overrides.meta ? { ...record.meta, ...overrides.meta } : record.meta
        return { ...record, topic: overrides.topic ?? record.topic, headers, meta }
      }),
    )
  }
}

/** The record on a line, or undefined when the line is blank. */
export function readRecord({ bytes }: Line, defaultTopic?: string): ParsedRecord | undefined {
  if (!isUtf8(bytes)) throw notText('the line', 'is not valid UTF-8')
  const text = bytes.toString()
  return text.trim() === '' ? undefined : parseRecord(text, defaultTopic)
}

/** A line's message, its rejection when `read` throws, or nothing when `read` skips it. */
export function entriesOf<M>(line: number, read: () => M | undefined): Entry<M>[] {
  try {
    const message = read()
    return message === undefined ? [] : [{ ...message, line }]
  } catch (error) {
    if (!(error instanceof HiveError)) throw error
    return [{ line, error }]
  }
}
