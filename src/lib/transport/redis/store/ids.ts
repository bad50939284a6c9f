// An entry's id is `MILLISECONDS-COUNT`, two unsigned 64-bit numbers.
import { HiveError } from '../../../errors.js'
import type { Position } from '../../store.js'

const LARGEST = 2n ** 64n - 1n

/** No entry has this id, and every entry comes after it. */
export const ORIGIN = '0-0'

/** The id after which reading starts, so that `from` is included. */
export function idBefore(from: Position | undefined): string {
  if (!from) return ORIGIN
  const [time, count = 0n] = partsOf(from)
  if (count > 0n) return `${time}-${count - 1n}`
  return time > 0n ? `${time - 1n}-${LARGEST}` : ORIGIN
}

/** The last id that `until` includes. */
export function lastIdOf(until: Position): string {
  const [time, count = LARGEST] = partsOf(until)
  return `${time}-${count}`
}

export function timeOf(id: string): number {
  return Number.parseInt(id, 10)
}

/** Compares as text, because either number may be too large for a double. */
export function compareIds(a: string, b: string): number {
  const [dashA, dashB] = [a.indexOf('-'), b.indexOf('-')]
  if (dashA !== dashB) return dashA - dashB
  if (a.length !== b.length && a.startsWith(b.slice(0, dashB))) return a.length - b.length
  return a < b ? -1 : Number(a > b)
}

function partsOf(position: Position): [bigint, bigint?] {
  if ('time' in position) return [BigInt(Math.max(Math.floor(position.time), 0))]
  const parts = /^\d+(-\d+)?$/.test(position.seq) ? position.seq.split('-').map(BigInt) : []
  if (parts.length === 0 || parts.some((part) => part > LARGEST)) {
    throw new HiveError('usage', `"${position.seq}" is not the sequence of a Redis entry`, {
      hint: 'Give one as records show it, such as 1767607200123-0.',
    })
  }
  return parts as [bigint, bigint?]
}
