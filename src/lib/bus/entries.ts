// The inputs of a bulk publish, as batches of entries.
import { isUtf8 } from 'node:buffer'
import { HiveError } from '../errors.js'
import { type Line, readLines } from '../input/lines.js'
import type { Source } from '../input/source.js'
import { notText } from '../input/text.js'
import { toHeaders } from '../message/headers.js'
import type { PlainMessage } from '../message/message.js'
import { type ParsedRecord, parseRecord } from '../message/record.js'
import { sleep } from '../timing.js'
import type { Entry, Rejection } from './bulk.js'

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

export type RecordEntry = ({ line: number } & ParsedRecord) | Rejection

/** A message for each record. What `overrides` gives replaces the record's own. */
export async function* recordEntries(
  source: Source,
  overrides: Partial<Envelope> = {},
): AsyncGenerator<RecordEntry[]> {
  const toEntry = ({ number: line, bytes }: Line): RecordEntry[] => {
    try {
      if (!isUtf8(bytes)) throw notText('the line', 'is not valid UTF-8')
      const text = bytes.toString()
      if (text.trim() === '') return []
      const record = parseRecord(text, overrides.topic)
      const headers = overrides.headers ? toHeaders(record.headers, overrides.headers) : record.headers
      return [{ ...record, line, topic: overrides.topic ?? record.topic, headers }]
    } catch (error) {
      if (!(error instanceof HiveError)) throw error
      return [{ line, error }]
    }
  }
  for await (const lines of readLines(source.chunks, source.name)) yield lines.flatMap(toEntry)
}

/** The first `count` entries. */
export async function* limited<T>(batches: AsyncIterable<T[]>, count: number): AsyncGenerator<T[]> {
  let left = count
  for await (const batch of batches) {
    yield batch.slice(0, left)
    left -= batch.length
    if (left <= 0) return
  }
}

/** At most `rate` entries a second. A pause in the input earns no burst after it. */
export async function* paced<T>(batches: AsyncIterable<T[]>, rate: number): AsyncGenerator<T[]> {
  const interval = 1000 / rate
  const longestCatchUp = 20
  let due = performance.now()
  for await (const batch of batches) {
    for (let start = 0; start < batch.length; ) {
      while (performance.now() < due) await sleep(due - performance.now())
      const now = performance.now()
      due = Math.max(due, now - longestCatchUp)
      const slice = batch.slice(start, start + Math.floor((now - due) / interval) + 1)
      start += slice.length
      due += slice.length * interval
      yield slice
    }
  }
}
