import { inBatches } from '../../../async/batches.js'
import type { TopicPattern } from '../../../message/topic.js'
import { type Activity, type GroupActivity, IDLE, type PageRequest } from '../../activity.js'
import type { StreamState } from '../../admin.js'
import type { StoredMessage } from '../../store.js'
import type { RedisLink } from '../link.js'
import { type Entry, type EntryReply, notBeforeOf, toMessage } from '../store/entry.js'
import { timeOf } from '../store/ids.js'
import { groupKeys } from '../store/layout.js'
import { StreamFinder, scanKeys } from '../store/streams.js'
import { backlog, foundStream, type GroupInfo, groupInfos, groupInKey } from './found.js'
import { readRecord, settingsIn } from './record.js'

/** How many unfinished entries of each kind are looked at, for their attempts and their age. */
const MOST_SAMPLED = 1000
/** How many new entries are looked at for one that is not delayed. */
const MOST_READ = 32

export async function activityOf(link: RedisLink, patterns: readonly TopicPattern[]): Promise<Activity> {
  const keys = await Promise.all(patterns.map((pattern) => new StreamFinder(link, pattern).find()))
  const found = await inBatches([...new Set(keys.flat())], (key) => foundStream(link, key))
  const streams = found.filter((stream) => stream !== undefined)
  const onStreams = await inBatches(streams, async ({ name, state }) =>
    inBatches(await groupInfos(link, name), (info) => groupActivity(link, name, state, info)),
  )
  const groups = new Map(onStreams.flat().map((group) => [groupKeys(group.name, group.stream).dead, group]))

  // Dead letters outlive their group, and broadcasting members have none.
  const piles = await scanKeys(link, 'list the dead letters', groupKeys('*', '*').dead, 'stream')
  await inBatches(piles, async (key) => {
    const owner = groupInKey(key)
    if (!owner || !patterns.some((pattern) => pattern.matches(owner.stream))) return
    const deadLetters = await link.run(`count ${key}`, (client) => client.xlen(key))
    const group = groups.get(key) ?? { ...owner, topics: [owner.stream], ...IDLE }
    if (deadLetters > 0) groups.set(key, { ...group, deadLetters })
  })
  return {
    streams: streams.map(({ name, state: { messages, bytes, last } }) => ({
      name,
      topics: [name],
      messages,
      bytes,
      lastTime: last?.time,
    })),
    groups: [...groups.values()],
  }
}

export async function pageOf(
  link: RedisLink,
  key: string,
  { before, limit }: PageRequest,
): Promise<StoredMessage[]> {
  const page = await link.run(`read ${key}`, (client) =>
    client.xrevrangeBuffer(key, before === undefined ? '+' : `(${before}`, '-', 'COUNT', limit),
  )
  return entriesOf(key, page).map(toMessage).reverse()
}

async function groupActivity(
  link: RedisLink,
  stream: string,
  state: StreamState,
  info: GroupInfo,
): Promise<GroupActivity> {
  const { name } = info
  const now = Date.now()
  const { waiting, running, copies } = groupKeys(name, stream)
  const action = `look at group ${name} on ${stream}`
  const [given, due, later, held, dueSlots, waitingSlots, runningSlots] = await link.run(action, (client) =>
    Promise.all([
      client.xpending(stream, name, '-', '+', MOST_SAMPLED) as Promise<[string, string, number, number][]>,
      client.zcount(waiting, '-inf', now),
      client.zcount(waiting, `(${now}`, '+inf'),
      client.zcard(running),
      client.zrangebyscore(waiting, '-inf', now, 'WITHSCORES', 'LIMIT', 0, 1),
      client.zrangebyscore(waiting, '-inf', '+inf', 'LIMIT', 0, MOST_SAMPLED),
      client.zrangebyscore(running, '-inf', '+inf', 'WITHSCORES', 'LIMIT', 0, MOST_SAMPLED),
    ]),
  )
  const slots = [...waitingSlots, ...runningSlots.filter((_, index) => index % 2 === 0)]
  const fields = slots.map((slot) => `${slot}:attempts`)
  const attempts = slots.length > 0 ? await link.run(action, (client) => client.hmget(copies, ...fields)) : []
  const unread = await backlog(link, stream, state, info)
  const [slot, dueAt] = dueSlots
  return {
    stream,
    name,
    topics: [stream],
    pending: unread + due,
    unacked: info.pending + held,
    delayed: later,
    redelivered: [...given.map((entry) => entry[3]), ...attempts].filter((count) => Number(count) > 1).length,
    deadLetters: 0,
    dueSince: Math.min(
      unread > 0 ? await oldestUnread(link, stream, info) : Infinity,
      given[0] ? timeOf(given[0][0]) : Infinity,
      // A score of 0 means "at once". A running copy is overdue only when its member has fallen silent.
      slot ? Number(dueAt) || timeOf(slot) : Infinity,
      Number(runningSlots[1] ?? Infinity),
    ),
    maxUnacked: settingsIn(await readRecord(link, { stream, name })).max_ack_pending,
  }
}

async function oldestUnread(link: RedisLink, key: string, info: GroupInfo): Promise<number> {
  const read = async (count: number): Promise<Entry[]> => {
    const after = `(${info['last-delivered-id']}`
    return entriesOf(
      key,
      await link.run(`read ${key}`, (it) => it.xrangeBuffer(key, after, '+', 'COUNT', count)),
    )
  }
  const first = await read(1)
  const entries = first.some((entry) => notBeforeOf(entry)) ? await read(MOST_READ) : first
  return Math.min(...entries.map((entry) => notBeforeOf(entry) || timeOf(entry.id)))
}

function entriesOf(key: string, page: unknown): Entry[] {
  return (page as EntryReply[]).map(([id, fields]) => ({ key, id: id.toString('latin1'), fields }))
}
