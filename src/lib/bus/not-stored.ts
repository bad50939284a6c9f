import { type HiveError, hasCode } from '../errors.js'
import type { TopicPattern } from '../message/topic.js'
import type { Connection } from './connection.js'

/**
 * `unsupported` when the broker stores nothing, `not_found` when no stream holds the pattern, and otherwise
 * nothing. A user who may not look gets nothing too, and hears of it when storing.
 */
export async function whyNotStored(
  connection: Connection,
  pattern: TopicPattern,
): Promise<HiveError | undefined> {
  try {
    const reader = await (await connection.store()).read(pattern, { from: 'new' })
    await reader.close()
  } catch (error) {
    if (hasCode(error, 'unsupported', 'not_found')) return error
    if (!hasCode(error, 'denied')) throw error
  }
  return undefined
}
