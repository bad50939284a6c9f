import type { OpenedMessage } from '../message/message.js'
import type { Connection } from './connection.js'

/** After this many messages only one in `SAMPLE` is looked at, so that a busy topic is not slowed. */
const LOOKED_AT = 200
const SAMPLE = 500

/** Returns a watcher of batches, which calls `suggest` for the first message in another dialect's envelope. */
export async function dialectSpotter(
  { path }: Connection,
  suggest: (dialect: string, topic: string) => void,
): Promise<(batch: readonly OpenedMessage[]) => void> {
  let recognise = await path.dialect.recogniser?.()
  let [seen, next] = [0, 0]
  return (batch) => {
    for (; recognise && next < seen + batch.length; next += next < LOOKED_AT ? 1 : SAMPLE) {
      const message = batch[next - seen] as OpenedMessage
      const dialect = recognise({ ...message, shape: message.wire.shape })
      if (dialect === undefined) continue
      recognise = undefined
      suggest(dialect, message.topic)
    }
    seen += batch.length
  }
}
