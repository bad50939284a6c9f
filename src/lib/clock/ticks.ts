import { sleep } from '../async/timing.js'
import type { Schedule } from './schedule.js'

/** Well inside the two minutes for which brokers remember an id, so that a late clock repeats no tick. */
const LATEST = 60_000
/** Timers stand still while a machine sleeps and ignore a change of its time, so long waits are taken in steps. */
const LONGEST_SLEEP = 10_000

export interface Tick {
  /** When it was due. */
  time: number
  /** From then on it counts as missed. */
  expires: number
}

/** Yields each tick when it is due, never earlier, until `signal` aborts. One that has expired is skipped. */
export async function* ticks(schedule: Schedule, signal: AbortSignal): AsyncGenerator<Tick> {
  let time = schedule(Date.now())
  while (time !== undefined) {
    while (Date.now() < time && !signal.aborted)
      await sleep(Math.min(time - Date.now(), LONGEST_SLEEP), signal)
    if (signal.aborted) return
    const next = schedule(time)
    const expires = Math.min(next ?? Infinity, time + LATEST)
    if (Date.now() < expires) yield { time, expires }
    // After a long gap, only the last minute can hold a tick that has not expired.
    time = next !== undefined && next < Date.now() - LATEST ? schedule(Date.now() - LATEST) : next
  }
}
