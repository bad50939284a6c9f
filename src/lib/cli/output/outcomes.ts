import { messageOf } from '../../errors.js'
import { counted, formatCount } from '../../units/count.js'
import { formatDuration } from '../../units/duration.js'
import type { Counts, Outcome, Status } from '../../worker/outcome.js'
import { harmless } from './harmless.js'
import { say, warn } from './stderr.js'

const TOTALS: Record<Exclude<Status, 'handled'>, string> = {
  duplicate: 'skipped as already handled',
  retried: 'retried',
  dead_lettered: 'dead-lettered',
  discarded: 'discarded',
  released: 'handed back',
}

/** Tells each failure on stderr, and with `verbose` every other outcome too. */
export function logOutcome(outcome: Outcome, verbose: boolean): void {
  const { status, topic, id, attempt, error, delay = 0 } = outcome
  if (error === undefined && !verbose) return
  const label = harmless(`${topic} ${id}`)
  const fate =
    status === 'handled'
      ? status
      : status === 'retried'
        ? `retrying in ${formatDuration(delay)}`
        : TOTALS[status]
  if (error === undefined) say(`${label}: ${fate}`)
  else warn(`${label} failed on attempt ${attempt}, ${fate}: ${harmless(messageOf(error))}`)
}

/** `Handled 8 messages; 2 retried, 1 dead-lettered`. */
export function describeCounts(counts: Counts): string {
  const others = Object.entries(TOTALS)
    .filter(([status]) => counts[status as Status] > 0)
    .map(([status, words]) => `${formatCount(counts[status as Status])} ${words}`)
  return `Handled ${counted(counts.handled, 'message')}${others.length > 0 ? `; ${others.join(', ')}` : ''}`
}
