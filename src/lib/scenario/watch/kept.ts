import type { Connection } from '../../bus/connection.js'
import { replay } from '../../bus/replay.js'
import { hasCode } from '../../errors.js'
import { DeadLetterQueue } from '../../worker/dead-letters.js'
import { type Arrival, keptView, type View } from './view.js'

/** How far the broker's clock may be behind this machine's. */
const CLOCK_MARGIN = 60_000

export function storedView(connection: Connection, topics: readonly string[]): Promise<View> {
  const from = { time: Date.now() - CLOCK_MARGIN }
  return keptView(topics, async (topic) => {
    const arrivals: Arrival[] = []
    for await (const messages of await replay(connection, [topic], { from })) {
      for (const message of messages) arrivals.push({ key: `${message.topic} ${message.seq}`, message })
    }
    return arrivals
  })
}

export function deadLetterView(
  connection: Connection,
  topics: readonly string[],
  group: string,
): Promise<View> {
  return keptView(topics, async (topic) => {
    const arrivals: Arrival[] = []
    try {
      const queue = await DeadLetterQueue.open(connection, topic, group)
      for await (const letters of queue.list()) {
        for (const letter of letters) {
          const { topic, seq } = letter.message
          arrivals.push({ key: `${topic} ${seq} ${letter.time}`, message: queue.recordOf(letter) })
        }
      }
    } catch (error) {
      // The service may have yet to create its group.
      if (!hasCode(error, 'not_found')) throw error
    }
    return arrivals
  })
}
