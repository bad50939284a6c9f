import { merged } from '../async/merge.js'
import { HiveError } from '../errors.js'
import type { OpenedMessage } from '../message/message.js'
import type { Connection } from './connection.js'
import { listen, type MessageStream } from './listen.js'
import { replay } from './replay.js'

/** Live and stored messages from now on. Where the stored ones cannot be read, it warns and goes on with the live. */
export async function listenToAll(connection: Connection, topic: string): Promise<MessageStream> {
  const live = await listen(connection, [topic])
  if (!connection.transport.storesApart) return live

  const warn = (error: unknown): undefined => {
    if (!(error instanceof HiveError)) throw error
    connection.warn(`Hearing only live messages on ${topic}: ${error.message}`)
  }
  const stored = await replay(connection, [topic], { from: 'new', follow: true }).catch(warn)
  if (!stored) return live

  async function* untilRefused(stream: MessageStream): AsyncGenerator<OpenedMessage[]> {
    try {
      yield* stream
    } catch (error) {
      warn(error)
    }
  }
  const close = async (): Promise<void> => void (await Promise.all([live.close(), stored.close()]))
  return {
    close,
    [Symbol.asyncIterator]: () => merged([live[Symbol.asyncIterator](), untilRefused(stored)], close),
  }
}
