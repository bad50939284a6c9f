import { setImmediate } from 'node:timers/promises'
import type { Connection } from '../../bus/connection.js'
import type { Stage } from '../stage.js'
import type { View } from '../watch/view.js'

export interface StepContext {
  stage: Stage
  connection: Connection
}

/** For a step that expects messages. */
export interface WatchContext extends StepContext {
  view: View
}

/** Tries until `attempt` gives a result. The last try starts after the time is up, so nothing in time is missed. */
export async function patiently<Result>(
  limit: number,
  signal: AbortSignal,
  attempt: () => Promise<Result | undefined>,
  pause: View['changed'],
): Promise<Result | undefined> {
  const deadline = performance.now() + limit
  while (true) {
    signal.throwIfAborted()
    const isLast = performance.now() >= deadline
    // After a stall of this process, timers fire before sockets are read.
    if (isLast) await setImmediate()
    const result = await attempt()
    if (result !== undefined || isLast) return result
    await pause(deadline - performance.now(), signal)
  }
}
