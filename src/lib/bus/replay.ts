import { merged } from '../async/merge.js'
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
