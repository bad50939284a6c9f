import type { TopicPattern } from '../../../message/topic.js'
import type { HandledIds } from '../../store.js'
import type { RedisLink } from '../link.js'
import { patternKeys } from './layout.js'
import { CLOCK, evaluate } from './lua.js'

/** ARGV: the id, and how long to remember it. */
const HAS = `${CLOCK}
return tonumber(redis.call('ZSCORE', KEYS[1], ARGV[1]) or 0) > now and 1 or 0`

const ADD = `${CLOCK}
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
redis.call('ZADD', KEYS[1], now + ARGV[2], ARGV[1])
if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[2]) then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end`

/** Ids that every member of a group sees. */
export function storedHandledIds(
  link: RedisLink,
  pattern: TopicPattern,
  group: string,
  window: number,
): HandledIds {
  const key = patternKeys(group, pattern.text).handled
  const run = (lua: string, id: string): Promise<unknown> =>
    link.run(`keep the handled ids of group ${group} on ${pattern.text}`, (client) =>
      evaluate(client, lua, [key], [id, Math.ceil(window)]),
    )
  return {
    has: async (id) => (await run(HAS, id)) === 1,
    add: async (id) => void (await run(ADD, id)),
  }
}

/** Ids for a broadcast member, which must not skip what another has handled. */
export function privateHandledIds(window: number): HandledIds {
  const expiries = new Map<string, number>()
  return {
    has: async (id) => (expiries.get(id) ?? 0) > Date.now(),
    async add(id) {
      for (const [oldest, expiry] of expiries) {
        if (expiry > Date.now()) break
        expiries.delete(oldest)
      }
      expiries.delete(id)
      expiries.set(id, Date.now() + window)
    },
  }
}
