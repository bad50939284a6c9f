import type { OpenedMessage, ReceivedMessage } from '../message/message.js'
import { checkName } from '../message/topic.js'
import { need } from '../transport/capabilities.js'
import type { Connection } from './connection.js'
import { Feed } from './feed.js'

/** Opened messages in batches, none of them empty. Leaving a loop over it closes it. */
export interface MessageStream extends AsyncIterable<OpenedMessage[]> {
  /** Ends the loop, after what has already arrived. */
  close(): Promise<void>
}

/**
 * Resolves once the broker has confirmed. Listeners that name the same group share the messages.
 * `open` is as for `Connection.openAll`.
 */
export async function listen(
  connection: Connection,
  topics: readonly string[],
  group?: string,
  open?: (wire: ReceivedMessage) => OpenedMessage,
): Promise<MessageStream> {
  if (group !== undefined) {
    checkName('group', group)
    need(connection.transport, 'groups')
  }
  const patterns = topics.map((topic) => connection.path.pattern(topic))
  const feed = await Feed.open(connection, patterns, group)
  return openedStream(connection, selected(connection, topics, feed), feed.close, open)
}

export function openedStream(
  connection: Connection,
  batches: AsyncIterable<ReceivedMessage[]>,
  close: () => Promise<void>,
  open?: (wire: ReceivedMessage) => OpenedMessage,
): MessageStream {
  return {
    close,
    async *[Symbol.asyncIterator]() {
      for await (const wires of batches) {
        const messages = connection.openAll(wires, open)
        if (messages.length > 0) yield messages
      }
    },
  }
}

/** Without the messages of other topics that the dialect keeps in the same place. */
export function selected(
  { path }: Connection,
  topics: readonly string[],
  batches: AsyncIterable<ReceivedMessage[]>,
): AsyncIterable<ReceivedMessage[]> {
  const isWanted = path.selector(topics)
  if (!isWanted) return batches
  return {
    async *[Symbol.asyncIterator]() {
      for await (const batch of batches) yield batch.filter(isWanted)
    },
  }
}
