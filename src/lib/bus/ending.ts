import type { HiveError } from '../errors.js'
import type { Connection } from './connection.js'

/**
 * For loops that ride out outages: calls `end` when the connection is closed, or with the failure when
 * reconnecting is given up. Returns the way to stop watching.
 */
export function whenEnded(connection: Connection, end: (failure?: HiveError) => void): () => void {
  const { closing } = connection
  const closed = (): void => end()
  const unwatch = connection.watch((notice) => notice.type === 'gave_up' && end(notice.error))
  closing.addEventListener('abort', closed)
  if (closing.aborted) closed()
  return () => {
    unwatch()
    closing.removeEventListener('abort', closed)
  }
}
