import { sleep } from '../../async/timing.js'
import type { Recordable } from '../../message/record.js'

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

export function pauseBetweenLooks(limit: number, signal: AbortSignal): Promise<void> {
  return sleep(Math.min(limit, PAUSE_BETWEEN_LOOKS), signal)
}
