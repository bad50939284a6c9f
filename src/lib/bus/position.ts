import { HiveError } from '../errors.js'
import type { Position } from '../transport/store.js'
import { parseDuration } from '../units/duration.js'
import { parseTime } from '../units/time.js'

/** JetStream counts; a Redis entry's id is a time and a count. */
const SEQUENCE = /^\d+(?:-(?:0|[1-9]\d*))?$/

/** A sequence (`42`), a time (`2026-01-05T10:00Z`, `now`) or an age (`1h`). */
export function parsePosition(text: string, now = Date.now()): Position {
  if (text === 'now') return { time: now }
  if (SEQUENCE.test(text)) return { seq: text }
  if (/^\d{4}-\d\d-/.test(text)) return { time: parseTime(text) }
  if (/^\d.*[a-z]$/.test(text)) return { time: Math.max(now - parseDuration(text), 0) }
  throw new HiveError('usage', `"${text}" is not a place in a stream`, {
    hint: 'Give a sequence (42), a time (2026-01-05T10:00Z) or an age (1h). --from also takes start and new.',
  })
}

/** As `parsePosition`, and also `start` for the oldest message and `new` for the next one. */
export function parseStart(text: string, now = Date.now()): Position | 'new' {
  if (text === 'new') return text
  return text === 'start' ? { time: 0 } : parsePosition(text, now)
}

/** True when a range of times ends before it starts, as from `1h` until `2h` does. */
export function isBackwards(from: Position | 'new' | undefined, until: Position | undefined): boolean {
  if (typeof from !== 'object' || !until) return false
  return 'time' in from && 'time' in until && from.time > until.time
}
