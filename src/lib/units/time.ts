import { HiveError } from '../errors.js'

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i

/** Epoch milliseconds of an ISO 8601 date or time. One with no zone is local, a bare date included. */
export function parseTime(text: string): number {
  const [, date, clock = '00:00', zone = ''] = TIME.exec(text.trim()) ?? []
  const time = date === undefined ? Number.NaN : Date.parse(`${date}T${clock}${zone}`)
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(time) || !new Date(`${date}T00:00Z`).toISOString().startsWith(`${date}T`)) {
    throw new HiveError('usage', `"${text}" is not a time`, {
      hint: 'Write it as 2026-01-05T10:00:00Z, or without the zone for local time.',
    })
  }
  return time
}
