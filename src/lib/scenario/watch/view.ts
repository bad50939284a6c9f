import type { Recordable } from '../../message/record.js'
import { sleep } from '../../timing.js'

const PAUSE_BETWEEN_LOOKS = 20

export interface Arrival {
  /** The same each time that this message is seen. */
  key: string
  message: Recordable
}

/** The messages of one kind (live, stored or dead) that have come since the scenario began. */
export interface View {
  /** Oldest first. It has all on this topic, and may have others. */
  look(topic: string): Promise<readonly Arrival[]>
  /** Resolves when another look is worth taking, and within `limit`. */
  changed(limit: number, signal: AbortSignal): Promise<void>
  /** The line of the step that took each message, by its key. */
  taken: Map<string, number>
}

/**
 * A view of what a broker keeps. Each look asks the broker afresh, so it has all that was kept by then,
 * which a reader that follows cannot promise. What `read` finds on `topics` now is left out for good.
 */
export async function keptView(
  topics: readonly string[],
  read: (topic: string) => Promise<Arrival[]>,
): Promise<View> {
  const earlier = new Set((await Promise.all(topics.map(read))).flat().map(({ key }) => key))
  return {
    look: async (topic) => (await read(topic)).filter(({ key }) => !earlier.has(key)),
    changed: pauseBetweenLooks,
    taken: new Map(),
  }
}

export function pauseBetweenLooks(limit: number, signal: AbortSignal): Promise<void> {
  return sleep(Math.min(limit, PAUSE_BETWEEN_LOOKS), signal)
}
