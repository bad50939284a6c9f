import type { Connection } from '../bus/connection.js'
import type { TopicPattern } from '../message/topic.js'
import { adminOf } from '../provision/plan.js'
import type { GroupActivity, StreamActivity } from '../transport/activity.js'
import { byName, compareText } from '../values/order.js'

/** Streams and groups at one moment, each sorted by name. */
export interface Snapshot {
  streams: StreamActivity[]
  groups: GroupStatus[]
}

export interface GroupStatus extends GroupActivity {
  /** Its name inside the connection's tenant. */
  group: string
  /** Seconds since the oldest unfinished message was due. Undefined when this login may not look. */
  lag: number | undefined
}

/** What has to do with `patterns`, inside the connection's tenant. Streams' topics are the user's. */
export async function takeSnapshot(
  connection: Connection,
  patterns: readonly TopicPattern[],
): Promise<Snapshot> {
  const { path, connector } = connection
  const within = path.pattern('>')
  // Taken first: what is finished while a slow broker answers must not look like lag.
  const now = Date.now()
  const { streams, groups } = await (await adminOf(connection)).activity(patterns, within)
  const statuses = groups.flatMap((activity): GroupStatus[] => {
    const group = nameInTenant(activity, connector.tenant, within.prefix)
    const { dueSince } = activity
    const lag = dueSince === undefined ? undefined : Math.max(now - dueSince, 0) / 1000
    return group === undefined ? [] : [{ ...activity, group, lag }]
  })
  const userTopic = (topic: string): string =>
    topic.startsWith(within.prefix) ? path.userTopic(topic) : topic
  return {
    streams: streams.map((stream) => ({ ...stream, topics: stream.topics.map(userTopic) })).sort(byName),
    groups: statuses.sort((a, b) => compareText(a.stream, b.stream) || compareText(a.group, b.group)),
  }
}

/** `ORDERS/billing`. */
export function labelOfGroup({ stream, group }: GroupStatus): string {
  return `${stream}/${group}`
}

/** A tenant's groups are those that bear its name, and other programs' that take only its topics. */
function nameInTenant(
  { name, topics }: GroupActivity,
  tenant: string | undefined,
  prefix: string,
): string | undefined {
  if (tenant === undefined) return name
  const [mark, owner] = /@([\w-]+)/.exec(name) ?? []
  if (mark) return owner === tenant ? name.replace(mark, '') : undefined
  return topics.length > 0 && topics.every((topic) => topic.startsWith(prefix)) ? name : undefined
}
