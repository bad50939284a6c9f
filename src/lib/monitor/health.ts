// What a group's numbers mean.
import { counted, formatCount } from '../units/count.js'
import { formatDuration } from '../units/duration.js'
import { type GroupStatus, labelOfGroup } from './snapshot.js'

/** The most that any one group may have. `maxLag` is milliseconds. */
export interface Limits {
  maxPending?: number | undefined
  maxLag?: number | undefined
  maxDeadLetters?: number | undefined
}

export type Trend = 'rising' | 'steady' | 'falling'

export interface Trouble {
  /** A few words, for a table. */
  summary: string
  explanation: string
  isSevere: boolean
}

const HISTORY = 60
/** A trend compares the lag with that of this many snapshots ago, and takes a second's change to count. */
const TREND_SPAN = 5
/** Seconds of lag that any group may have without looking stuck. */
export const PATIENCE = 10

/** Each limit that the group is over, in words. */
export function breachesOf({ pending, lag = 0, deadLetters }: GroupStatus, limits: Limits): string[] {
  const { maxPending = Infinity, maxLag = Infinity, maxDeadLetters = Infinity } = limits
  const breaches: string[] = []
  if (pending > maxPending)
    breaches.push(`${formatCount(pending)} pending (limit ${formatCount(maxPending)})`)
  if (lag * 1000 > maxLag)
    breaches.push(`a lag of ${formatDuration(lag * 1000)} (limit ${formatDuration(maxLag)})`)
  if (deadLetters > maxDeadLetters) {
    breaches.push(`${counted(deadLetters, 'dead letter')} (limit ${formatCount(maxDeadLetters)})`)
  }
  return breaches
}

/** What seems wrong with a group, the likeliest cause first. */
export function troublesOf(group: GroupStatus, trend: Trend, limits: Limits): Trouble[] {
  const { pending, unacked, maxUnacked = Infinity, redelivered, deadLetters, lag = 0 } = group
  const troubles: Trouble[] = []
  const add = (isSevere: boolean, summary: string, explanation: string): void => {
    troubles.push({ isSevere, summary, explanation })
  }
  if (lag >= PATIENCE && trend !== 'falling') {
    if (unacked === 0) add(true, 'stalled', 'Messages wait and no worker holds any. Is one running?')
    else if (pending > 0 && unacked >= maxUnacked) {
      add(
        true,
        'blocked',
        `The broker gives out no more until one of ${formatCount(unacked)} is acknowledged.`,
      )
    } else if (pending === 0) add(false, 'slow', 'A message has been unacknowledged for a long time.')
    else if (trend === 'rising') add(false, 'behind', 'The oldest unfinished message keeps getting older.')
  }
  const breaches = breachesOf(group, limits)
  if (breaches.length > 0) add(true, 'over limit', `It has ${breaches.join(' and ')}.`)
  if (deadLetters > 0) add(false, 'failures', `Workers gave up on ${counted(deadLetters, 'message')}.`)
  if (redelivered > 0) add(false, 'retrying', `${counted(redelivered, 'message')} came more than once.`)
  return troubles
}

/** The lag of each group in the latest snapshots. */
export class LagHistory {
  #lags = new Map<string, number[]>()

  /** Forgets the groups that have gone. */
  record(groups: readonly GroupStatus[]): void {
    this.#lags = new Map(
      groups.map((group) => [labelOfGroup(group), [...this.of(group), group.lag ?? 0].slice(-HISTORY)]),
    )
  }

  /** Oldest first. */
  of(group: GroupStatus): readonly number[] {
    return this.#lags.get(labelOfGroup(group)) ?? []
  }

  trendOf(group: GroupStatus): Trend {
    const recent = this.of(group).slice(-TREND_SPAN - 1)
    const change = (recent.at(-1) ?? 0) - (recent[0] ?? 0)
    return change >= 1 ? 'rising' : change <= -1 ? 'falling' : 'steady'
  }
}
