import { HiveError, hasCode } from '../../../errors.js'
import type { GroupOptions } from '../../store.js'
import type { RedisLink } from '../link.js'
import { idBefore } from './ids.js'
import { patternKeys } from './layout.js'

/** What members must agree on, and a consumer group has no place for. */
export interface GroupSettings {
  ackWait: number
  maxUnacked: number
  /** The id after which the group starts on a stream that it has not read before. */
  start: string
}

/** The stored settings, or else the caller's. `write` says when the caller's are stored. */
export async function settleSettings(
  link: RedisLink,
  pattern: string,
  { name, from, ackWait, maxUnacked }: GroupOptions,
  write: 'always' | 'first' | 'never',
): Promise<{ settings: GroupSettings; isNew: boolean }> {
  const key = patternKeys(name, pattern).settings
  const action = `keep the settings of group ${name}`
  const start = idBefore(from === 'new' ? { time: await serverTime(link) } : from)
  const own: GroupSettings = { ackWait: Math.ceil(ackWait), maxUnacked, start }
  const json = JSON.stringify({ ack_wait: own.ackWait, max_unacked: maxUnacked, start })
  if (write !== 'never') {
    try {
      const args = [key, json, ...(write === 'first' ? ['NX'] : [])]
      if (await link.run(action, (client) => client.call('set', args))) return { settings: own, isNew: true }
    } catch (error) {
      // A user who may create nothing still works, and so does one who is draining a full Redis.
      if (!hasCode(error, 'denied', 'refused')) throw error
    }
  }
  const stored = await link.run(action, (client) => client.get(key))
  return { settings: stored === null ? own : parse(key, stored, own), isNew: stored === null }
}

export async function serverTime(link: RedisLink): Promise<number> {
  const [seconds, microseconds] = await link.run('read the time', (client) => client.time())
  return Number(seconds) * 1000 + Number(microseconds) / 1000
}

function parse(key: string, json: string, own: GroupSettings): GroupSettings {
  try {
    const {
      ack_wait: ackWait = own.ackWait,
      max_unacked: maxUnacked = own.maxUnacked,
      start = own.start,
    } = JSON.parse(json)
    const areCounts = [ackWait, maxUnacked].every((value) => Number.isSafeInteger(value) && value > 0)
    if (areCounts && /^\d+-\d+$/.test(start)) return { ackWait, maxUnacked, start }
  } catch {
    // Reported below.
  }
  throw new HiveError('refused', `the key ${key} does not hold a group's settings`, {
    hint: 'Delete it. The next worker writes it again.',
  })
}
