// The settings that a group's members share: the JSON that `store/group-settings.ts` reads.
import type { GroupResource } from '../../admin.js'
import type { GroupSettings } from '../../topology.js'
import type { RedisLink } from '../link.js'
import { patternKeys } from '../store/layout.js'

export interface GroupRecord {
  ack_wait?: number
  max_unacked?: number
  start?: string
}

/** A record holds only counts above 0. */
const UNLIMITED = Number.MAX_SAFE_INTEGER

/** A record that is not JSON has no settings, so that applying mends it. */
export async function readRecord(
  link: RedisLink,
  { name, stream }: Pick<GroupResource, 'name' | 'stream'>,
): Promise<GroupRecord | undefined> {
  const json = await link.run(`read the settings of group ${name}`, (client) =>
    client.get(patternKeys(name, stream).settings),
  )
  try {
    return json === null ? undefined : { ...JSON.parse(json) }
  } catch {
    return {}
  }
}

export function settingsIn({ ack_wait, max_unacked }: GroupRecord = {}): GroupSettings {
  return { ack_wait, max_ack_pending: max_unacked === UNLIMITED ? -1 : max_unacked }
}

/** The command that stores `record` with the group's settings over it. */
export function writeCommand({ name, stream, settings }: GroupResource, record: GroupRecord = {}): string[] {
  const { ack_wait = record.ack_wait, max_ack_pending = record.max_unacked } = settings
  const max_unacked = max_ack_pending === -1 ? UNLIMITED : max_ack_pending
  return ['SET', patternKeys(name, stream).settings, JSON.stringify({ ...record, ack_wait, max_unacked })]
}
