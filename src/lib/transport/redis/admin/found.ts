import { hasCode } from '../../../errors.js'
import {
  bucketOwner,
  type FoundBucket,
  type FoundGroup,
  type FoundStream,
  labelOf,
  type StreamState,
} from '../../admin.js'
import { bucketKeys } from '../buckets/layout.js'
import { readBucket } from '../buckets/settings.js'
import type { RedisLink } from '../link.js'
import { isRefusal } from '../replies.js'
import { compareIds, timeOf } from '../store/ids.js'
import { OWN_PREFIX } from '../store/layout.js'
import { isTopic } from './layout.js'
import { readRecord, settingsIn } from './record.js'

interface StreamInfo {
  length: number
  'first-entry': [id: string] | null
  'last-entry': [id: string] | null
}

export interface GroupInfo {
  name: string
  pending: number
  'last-delivered-id': string
  /** Absent before Redis 7, and null when Redis cannot work it out. */
  lag?: number | null
}

const PAGE = 1000

export async function foundStream(link: RedisLink, key: string): Promise<FoundStream | undefined> {
  const reply = await inform(link, 'STREAM', key)
  if (!reply) return undefined
  const info = fieldsOf<StreamInfo>(reply)
  const [first, last] = [info['first-entry'], info['last-entry']].map((entry) =>
    entry ? { seq: entry[0], time: timeOf(entry[0]) } : undefined,
  )
  const state = { messages: info.length, bytes: await sizeOf(link, key), topics: first ? 1 : 0, first, last }
  return { kind: 'stream', name: key, settings: { subjects: [key] }, owner: ownerOf(key), state }
}

export async function foundBucket(link: RedisLink, name: string): Promise<FoundBucket | undefined> {
  const stored = await readBucket(link, name)
  if (!stored) return undefined
  const { state = { messages: 0, bytes: 0, topics: 0 } } =
    (await foundStream(link, bucketKeys(name).changes)) ?? {}
  return {
    kind: 'bucket',
    name,
    settings: { max_value_size: -1, ...stored },
    owner: bucketOwner(name),
    state,
  }
}

/** With the stream's `state`, what Redis does not know of a group's backlog is counted. */
export async function foundGroups(
  link: RedisLink,
  stream: string,
  state?: StreamState,
): Promise<FoundGroup[]> {
  const infos = await groupInfos(link, stream)
  return Promise.all(
    infos.map(async (info) => ({
      kind: 'group' as const,
      stream,
      name: info.name,
      settings: settingsIn(await readRecord(link, { stream, name: info.name })),
      state: {
        pending: state ? await backlog(link, stream, state, info) : (info.lag ?? 0),
        unacked: info.pending,
      },
    })),
  )
}

export async function groupInfos(link: RedisLink, stream: string): Promise<GroupInfo[]> {
  return ((await inform(link, 'GROUPS', stream)) ?? []).map((reply) =>
    fieldsOf<GroupInfo>(reply as unknown[]),
  )
}

/** A group on a wildcard, whose counts are those of its consumer groups on the single streams. */
export async function foundWildcardGroup(
  link: RedisLink,
  stream: string,
  name: string,
): Promise<FoundGroup | undefined> {
  const record = await readRecord(link, { stream, name })
  return (
    record && { kind: 'group', stream, name, settings: settingsIn(record), state: { pending: 0, unacked: 0 } }
  )
}

/** The group and the topic in one of a group's own keys. */
export function groupInKey(key: string): { name: string; stream: string } | undefined {
  const [, name, stream] = /^[^:]+:([^:]+):(.+)$/s.exec(key.slice(OWN_PREFIX.length)) ?? []
  return name && stream ? { name: name.replace(/%25|%3A/g, decodeURIComponent), stream } : undefined
}

function ownerOf(key: string): string | undefined {
  if (!key.startsWith(OWN_PREFIX)) return isTopic(key) ? undefined : 'another program'
  const group = groupInKey(key)
  return group ? labelOf({ kind: 'group', ...group }) : 'hivectl'
}

/** How many of a stream's entries the group has not been given. */
export async function backlog(
  link: RedisLink,
  key: string,
  { messages, first }: StreamState,
  info: GroupInfo,
): Promise<number> {
  let after = info['last-delivered-id']
  // Redis's own figure goes on counting entries that were trimmed away.
  if (!first || compareIds(after, first.seq) < 0) return messages
  if (typeof info.lag === 'number') return info.lag
  for (let count = 0; ; count += PAGE) {
    const page = await link.run(`read ${key}`, (client) =>
      client.xrange(key, `(${after}`, '+', 'COUNT', PAGE),
    )
    if (page.length < PAGE) return count + page.length
    after = page.at(-1)?.[0] ?? after
  }
}

/** Redis's estimate, or 0 for a login that may not ask. */
async function sizeOf(link: RedisLink, key: string): Promise<number> {
  try {
    return (await link.run(`measure ${key}`, (client) => client.memory('USAGE', key))) ?? 0
  } catch (error) {
    if (hasCode(error, 'denied', 'refused')) return 0
    throw error
  }
}

function inform(link: RedisLink, about: 'STREAM' | 'GROUPS', key: string): Promise<unknown[] | undefined> {
  return link.run(`look at stream ${key}`, async (client) => {
    try {
      return (await client.call('xinfo', about, key)) as unknown[]
    } catch (error) {
      if (isRefusal(error, /no such key/)) return undefined
      throw error
    }
  })
}

/** Redis lists names and values in turn. */
function fieldsOf<Fields>(reply: readonly unknown[]): Fields {
  return Object.fromEntries(
    reply.flatMap((name, index) => (index % 2 === 0 ? [[name, reply[index + 1]]] : [])),
  )
}
