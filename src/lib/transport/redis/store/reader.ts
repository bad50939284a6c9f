import { unlessAborted } from '../../../async/timing.js'
import type { TopicPattern } from '../../../message/topic.js'
import { isTransient } from '../../failures.js'
import type { ReadRange, StoredMessage, StoredReader } from '../../store.js'
import type { RedisLink } from '../link.js'
import { toMessage } from './entry.js'
import { lastIdOf, timeOf } from './ids.js'
import { StreamFinder } from './streams.js'
import { Tail } from './tail.js'
import { LONGEST_WAIT, Watcher } from './watcher.js'

export async function openReader(
  link: RedisLink,
  pattern: TopicPattern,
  range: ReadRange,
): Promise<StoredReader> {
  const { from, until, follow } = range
  const limit = until && lastIdOf(until)
  // A whole id ends the reading when an entry reaches it. A time does when it has passed.
  const isTimed = until !== undefined && ('time' in until || !until.seq.includes('-'))
  let lookedAt = Date.now()
  const tail = await Tail.open(link, [new StreamFinder(link, pattern)], from)
  const watcher = follow ? await Watcher.open(link) : undefined
  const closing = new AbortController()
  const { signal } = closing

  const isOver = (): boolean =>
    limit !== undefined && (tail.hasSeen(limit) || (isTimed && lookedAt > timeOf(limit)))

  async function* batches(): AsyncGenerator<StoredMessage[]> {
    for (let isFirst = true; !signal.aborted; isFirst = false) {
      try {
        if (!isFirst) {
          await watcher?.wait(tail.marks, LONGEST_WAIT, signal)
          lookedAt = Date.now()
          await tail.look(isOver())
        }
        for await (const entries of tail.read(limit)) yield entries.map(toMessage)
        if (!follow || isOver()) return
      } catch (error) {
        if (!follow || !isTransient(error)) throw error
        await link.recovered(signal)
      }
    }
  }

  const close = async (): Promise<void> => {
    closing.abort()
    watcher?.close()
  }
  return {
    close,
    async *[Symbol.asyncIterator]() {
      const source = batches()
      try {
        while (!signal.aborted) {
          const next = await unlessAborted(source.next(), signal)
          if (!next || next.done) return
          yield next.value
        }
      } finally {
        await close()
      }
    },
  }
}
