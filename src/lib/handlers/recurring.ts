import type { Connection } from '../bus/connection.js'
import { topicOf } from '../sdk/codec.js'
import type { Chore } from './engines.js'
import type { Handler } from './types.js'

export function isRecurring({ options: { every, cron, timezone } }: Handler): boolean {
  return (every ?? cron ?? timezone) !== undefined
}

/** A clock for each handler that recurs. Stored ticks are kept once, however many workers send them. */
export async function clocksFor(
  connection: Connection,
  handlers: readonly Handler[],
  isStored: boolean,
): Promise<Chore[]> {
  const chores: Chore[] = []
  for (const { target, options } of handlers.filter(isRecurring)) {
    const [{ Clock }, { parseSchedule }] = await Promise.all([
      import('../clock/clock.js'),
      import('../clock/schedule.js'),
    ])
    const schedule = parseSchedule(options)
    const clock = await Clock.open(connection, topicOf(target), isStored)
    chores.push(async (signal) => {
      for await (const _sent of clock.run(schedule, signal));
    })
  }
  return chores
}
