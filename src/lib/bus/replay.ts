import { Wakeup } from '../async/wakeup.js'
import type { TopicPattern } from '../message/topic.js'
import type { ReadRange, StoredMessage, StoredReader } from '../transport/store.js'
import type { Connection } from './connection.js'
import { type MessageStream, openedStream, selected } from './listen.js'

/** Stored messages, oldest first within each topic pattern. One that matches several comes once. */
export async function replay(
  connection: Connection,
  topics: readonly string[],
  range: ReadRange,
): Promise<MessageStream> {
  const patterns = topics.map((topic) => connection.path.pattern(topic))
  const store = await connection.store()
  const readers: StoredReader[] = []
  const close = async (): Promise<void> => {
    connection.closing.removeEventListener('abort', close)
    await Promise.all(readers.map((reader) => reader.close()))
  }
  connection.closing.addEventListener('abort', close)
  try {
    for (const pattern of patterns) readers.push(await store.read(pattern, range))
  } catch (error) {
    await close()
    throw error
  }
  const sources = readers.map((reader, index) => without(patterns.slice(0, index), reader))
  return openedStream(connection, selected(connection, topics, merged(sources, close)), close)
}

async function* without(patterns: TopicPattern[], reader: StoredReader): AsyncGenerator<StoredMessage[]> {
  if (patterns.length === 0) return yield* reader
  for await (const batch of reader)
    yield batch.filter(({ topic }) => !patterns.some((pattern) => pattern.matches(topic)))
}

/** Batches from whichever source has one. Each source is read one batch ahead, and no further. */
async function* merged<T>(sources: AsyncIterator<T>[], close: () => Promise<void>): AsyncGenerator<T> {
  // A queue rather than Promise.race, which would pile handlers onto a quiet source's promise.
  const answered: [AsyncIterator<T>, Promise<IteratorResult<T>>][] = []
  const wakeup = new Wakeup()
  const ask = (source: AsyncIterator<T>): void => {
    const next = source.next()
    const arrive = (): void => {
      answered.push([source, next])
      wakeup.wake()
    }
    next.then(arrive, arrive)
  }
  try {
    sources.forEach(ask)
    for (let open = sources.length; open > 0; ) {
      if (answered.length === 0) await wakeup.wait()
      for (const [source, next] of answered.splice(0)) {
        const { done, value } = await next
        if (done) {
          open--
        } else {
          ask(source)
          yield value
        }
      }
    }
  } finally {
    await close()
  }
}
