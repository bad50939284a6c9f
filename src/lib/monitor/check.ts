import type { Connection } from '../bus/connection.js'
import { HiveError, hasCode } from '../errors.js'
import { breachesOf, type Limits } from './health.js'
import { labelOfGroup, type Snapshot, takeSnapshot } from './snapshot.js'

export interface LagCheck {
  snapshot: Snapshot
  /** A sentence for each limit that a group is over. */
  breaches: string[]
}

/** One look at the groups on some topics. A limit that cannot be tested fails, and never passes unseen. */
export async function checkLag(
  connection: Connection,
  topics: readonly string[],
  limits: Limits,
): Promise<LagCheck> {
  const patterns = topics.map((topic) => connection.path.pattern(topic))
  const hasLimits = Object.values(limits).some((limit) => limit !== undefined)
  const snapshot = await takeSnapshot(connection, patterns).catch((error: unknown): Snapshot => {
    if (hasLimits || !hasCode(error, 'unsupported')) throw error
    connection.warn(error.message)
    return { streams: [], groups: [] }
  })
  if (hasLimits && snapshot.groups.length === 0) {
    const untested = `no group takes ${topics.join(', ')}, so no limit was tested`
    // A broker with no groups has no lag, but a named topic with none is probably misspelled.
    if (!topics.includes('>'))
      throw new HiveError('not_found', untested, {
        hint: 'Check the topic against `hivectl monitor --once`.',
      })
    connection.warn(untested)
  }
  const unread = snapshot.groups.find(({ lag }) => lag === undefined)
  if (unread && limits.maxLag !== undefined) {
    throw new HiveError('denied', `permission denied: cannot read how far ${labelOfGroup(unread)} lags`, {
      hint: "It takes permission to get the stream's messages. Ask for that, or use --max-pending.",
    })
  }
  const breaches = snapshot.groups.flatMap((group) =>
    breachesOf(group, limits).map((breach) => `${labelOfGroup(group)} has ${breach}`),
  )
  return { snapshot, breaches }
}
