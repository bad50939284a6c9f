import type { Operation } from '../dialect/dialect.js'
import type { Connection } from './connection.js'

/**
 * True for stored messages and false for live ones: what the caller asked for, or else what the dialect's programs
 * use. Undefined leaves it to the operation's own default.
 */
export function storedMode(
  { path }: Connection,
  operation: Operation,
  asked: boolean | undefined,
): boolean | undefined {
  return asked ?? path.dialect.persistent?.[operation]
}
