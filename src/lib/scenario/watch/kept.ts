import type { Connection } from '../../bus/connection.js'
import { replay } from '../../bus/replay.js'
import { hasCode } from '../../errors.js'
import { DeadLetterQueue } from '../../worker/dead-letters.js'
import { type Arrival, pauseBetweenLooks, type View } from './view.js'

/** How far the broker's clock may be behind this machine's. */
const CLOCK_MARGIN = 60_000

/** What a broker keeps. Each look asks afresh, so it has all that was kept by then, which a follower cannot promise. */
export interface KeptView extends View {
  /** Leaves out for good what the broker has on this topic now. */
  watch(topic: string): Promise<void>
}

export function storedView(connection: Connection): KeptView {
  const from = { time: Date.now() - CLOCK_MARGIN }
  return keptView(async (topic) => {
    const arrivals: Arrival[] = []
    for await (const messages of await replay(connection, [topic], { from })) {
      for (const message of messages) arrivals.push({ key: `${message.topic} ${message.seq}`, message })
    }
    return arrivals
  })
}

export function deadLetterView(connection: Connection, group: string): KeptView {
  return keptView(async (topic) => {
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

function keptView(read: (topic: string) => Promise<Arrival[]>): KeptView {
  const earlier = new Set<string>()
  return {
    async watch(topic) {
      for (const { key } of await read(topic)) earlier.add(key)
    },
    look: async (topic) => (await read(topic)).filter(({ key }) => !earlier.has(key)),
    changed: pauseBetweenLooks,
    taken: new Map(),
  }
}
