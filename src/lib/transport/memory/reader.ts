import type { TopicPattern } from '../../message/topic.js'
import type { Position, ReadRange, StoredMessage, StoredReader } from '../store.js'
import { copyOf, type MemoryLog } from './log.js'

const BATCH = 1000

/** Reads until the range ends, the reader is closed, or `disconnected` aborts. */
export function readLog(
  log: MemoryLog,
  pattern: TopicPattern,
  { from, until, follow }: ReadRange,
  disconnected: AbortSignal,
): StoredReader {
  const closing = new AbortController()
  const signal = AbortSignal.any([closing.signal, disconnected])
  const end = Math.min(
    follow ? Infinity : log.entries.length,
    until && 'seq' in until ? Number(until.seq) : Infinity,
  )
  const lastTime = timeOf(until) ?? Infinity
  const firstTime = timeOf(from) ?? 0
  let next = log.indexOf(from)

  return {
    close: async () => closing.abort(),
    async *[Symbol.asyncIterator](): AsyncGenerator<StoredMessage[]> {
      while (next < end && !signal.aborted) {
        const entries = log.entries.slice(next, Math.min(next + BATCH, end))
        next += entries.length
        const batch = entries
          .map(({ message }) => message)
          .filter(({ topic, time }) => time >= firstTime && time <= lastTime && pattern.matches(topic))
        if (batch.length > 0) yield batch.map(copyOf)
        if (entries.length > 0) continue
        if (Date.now() > lastTime) return
        await log.changed.wait(lastTime + 1 - Date.now(), signal)
      }
    },
  }
}

function timeOf(position: Position | 'new' | undefined): number | undefined {
  return typeof position === 'object' && 'time' in position ? position.time : undefined
}
