import { Cron } from 'croner'
import { HiveError, messageOf } from '../errors.js'

/** Exactly one of `every` and `cron`. */
export interface ScheduleOptions {
  /** Milliseconds. Ticks fall on its multiples since the epoch, so every machine agrees on them. */
  every?: number | undefined
  /** Five fields, six with seconds first, or a name such as `@daily`. */
  cron?: string | undefined
  /** The IANA zone in which `cron` is read. Default UTC, so that every machine agrees. */
  timezone?: string | undefined
}

/** The first tick later than `time`, if there is one. Both are epoch milliseconds. */
export type Schedule = (time: number) => number | undefined

export function parseSchedule({ every, cron, timezone }: ScheduleOptions): Schedule {
  if (cron !== undefined && every === undefined) return cronSchedule(cron, timezone ?? 'UTC')
  if (every === undefined || cron !== undefined) {
    throw usage(
      'a clock needs exactly one schedule',
      "Give --every, as in --every 1m, or --cron, as in --cron '0 9 * * *'.",
    )
  }
  if (timezone !== undefined) {
    throw usage(
      'a time zone has no effect on an interval',
      "Use --cron for local times, as in --cron '0 0 * * *'.",
    )
  }
  if (!Number.isSafeInteger(every) || every < 1)
    throw usage(`a clock cannot tick every ${every}ms`, 'Give 1ms or more.')
  return (time) => (Math.floor(time / every) + 1) * every
}

function cronSchedule(expression: string, timezone: string): Schedule {
  checkZone(timezone)
  const invalid = (reason: string): HiveError =>
    usage(
      `"${expression}" is not a usable cron expression: ${reason}`,
      "Write minute, hour, day, month and weekday in quotes, such as '30 9 * * MON-FRI'.",
    )
  // Croner would take text with a colon for a single date.
  if (expression.includes(':')) throw invalid('it holds a colon')
  let cron: Cron
  try {
    cron = new Cron(expression, { timezone })
  } catch (cause) {
    throw invalid(messageOf(cause).replace(/^CronPattern: |\.$/g, ''))
  }
  const schedule: Schedule = (time) => {
    // In the hour that a clock change repeats, croner answers with the first round, which has passed.
    let next = cron.nextRun(new Date(time))
    while (next && next.getTime() <= time) next = cron.nextRun(next)
    return next?.getTime()
  }
  if (schedule(Date.now()) === undefined) throw invalid('it names no time to come')
  return schedule
}

function checkZone(timeZone: string): void {
  try {
    new Intl.DateTimeFormat('en', { timeZone })
  } catch {
    throw usage(`"${timeZone}" is not a time zone`, 'Give an IANA name, such as Europe/Berlin or UTC.')
  }
}

function usage(message: string, hint: string): HiveError {
  return new HiveError('usage', message, { hint })
}
