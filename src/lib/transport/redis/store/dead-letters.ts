// A dead letter is an entry of its group's `dead` stream: `hivectl-dead/1 FACTS`, then the original's fields.
import type { TopicPattern } from '../../../message/topic.js'
import type { DeadLetter, DeadLetters, Failure, GroupOptions } from '../../store.js'
import type { RedisLink } from '../link.js'
import { type Entry, MARK as OWN_ENTRY, toMessage } from './entry.js'
import { MEMBER_PREFIX, NAMED, QUEUE, queueKeys } from './group-scripts.js'
import { timeOf } from './ids.js'
import { groupKeys } from './layout.js'
import { type Argument, evaluate } from './lua.js'
import { StreamFinder } from './streams.js'
import { Tail } from './tail.js'

const MARK = 'hivectl-dead/1'

interface Facts extends Failure {
  /** The original's entry id. */
  seq: string
  retention?: number | undefined
  broadcast?: boolean | undefined
}

/** Lua that stores a dead letter. Its id counts microseconds, so that it is unique across a group's topics. */
export const BURY = `
local function bury(key, facts, retention, fields)
  if redis.pcall('XADD', key, now .. '-' .. clock[2] % 1000, '${MARK}', facts, unpack(fields)).err then
    redis.call('XADD', key, '*', '${MARK}', facts, unpack(fields))
  end
  if retention == 0 then return redis.call('PERSIST', key) end
  redis.call('XTRIM', key, 'MINID', math.max(now - retention, 0))
  redis.call('PEXPIRE', key, retention)
end`

/**
 * KEYS: the queue's, the dead letters, and the stream that broadcast members read. ARGV: group, then ids.
 * Other programs in a group know nothing of its queue, so an entry of their form becomes a pending entry that is long
 * overdue, which any member reclaims.
 */
const REDRIVE = `${QUEUE}${NAMED}
local q, dead, redriven = queue(1), KEYS[5], KEYS[6]
local function reopen(id)
  for _, list in ipairs(redis.pcall('XINFO', 'CONSUMERS', q.stream, group)) do
    if string.find(named(list).name, '${MEMBER_PREFIX}', 1, true) ~= 1 then
      return redis.pcall(
        'XCLAIM', q.stream, group, '${MEMBER_PREFIX}redriven', 0, id, 'TIME', 1, 'RETRYCOUNT', 0, 'FORCE', 'JUSTID')[1]
    end
  end
end
for at = 2, #ARGV do
  local letter = redis.call('XRANGE', dead, ARGV[at], ARGV[at])[1]
  if letter then
    local fields = letter[2]
    local facts = cjson.decode(fields[2])
    if facts.broadcast then
      redis.call('XADD', redriven, 'MAXLEN', '~', 100000, '*', unpack(fields))
    elseif fields[3] == '${OWN_ENTRY}' or not reopen(facts.seq) then
      park(q, q.waiting, facts.seq, {unpack(fields, 3)}, 0, 0)
    end
    redis.call('XDEL', dead, ARGV[at])
  end
end`

/** The `facts` and `retention` that `bury` takes. */
export function letterArguments(
  { id }: Entry,
  { attempts, error }: Failure,
  { deadLetterRetention, broadcast }: Pick<GroupOptions, 'deadLetterRetention' | 'broadcast'>,
): Argument[] {
  const retention = deadLetterRetention && Math.ceil(deadLetterRetention)
  // Through UTF-8, because Lua's JSON parser rejects half of a surrogate pair.
  const facts: Facts = { seq: id, attempts, error: Buffer.from(error).toString(), retention, broadcast }
  return [JSON.stringify(facts), retention ?? 0]
}

/** Undefined for an entry that is no dead letter. `prefix` is what its key has before the topic. */
export function openLetter(
  { key, fields }: Entry,
  prefix: string,
): { facts: Facts; original: Entry } | undefined {
  if (`${fields[0]}` !== MARK) return undefined
  const facts: Facts = JSON.parse(`${fields[1]}`)
  return { facts, original: { key: key.slice(prefix.length), id: facts.seq, fields: fields.slice(2) } }
}

export function deadLettersOf(link: RedisLink, pattern: TopicPattern, group: string): DeadLetters {
  const prefix = groupKeys(group, '').dead
  const finder = new StreamFinder(link, pattern, prefix)

  const toLetter = (entry: Entry): DeadLetter[] => {
    const letter = openLetter(entry, prefix)
    if (!letter) return []
    const { attempts, error, retention } = letter.facts
    const time = timeOf(entry.id)
    // Redis removes expired letters only when the next one comes, or all of them have expired.
    if (retention && time + retention <= Date.now()) return []
    return [{ seq: entry.id, time, group, attempts, error, message: toMessage(letter.original) }]
  }

  return {
    async *list() {
      for await (const entries of (await Tail.open(link, [finder], undefined)).read()) {
        const letters = entries.flatMap(toLetter)
        if (letters.length > 0) yield letters
      }
    },
    async redrive(letters) {
      for (const [topic, ids] of idsByTopic(letters)) {
        const { dead, redriven } = groupKeys(group, topic)
        await link.run(`redrive the dead letters of group ${group} on ${topic}`, (client) =>
          evaluate(client, REDRIVE, [...queueKeys(group, topic), dead, redriven], [group, ...ids]),
        )
      }
    },
    async remove(letters) {
      for (const [topic, ids] of idsByTopic(letters)) {
        await link.run(`remove the dead letters of group ${group} on ${topic}`, (client) =>
          client.call('xdel', [prefix + topic, ...ids]),
        )
      }
    },
  }
}

function idsByTopic(letters: readonly DeadLetter[]): Map<string, string[]> {
  const ids = new Map<string, string[]>()
  for (const { seq, message } of letters) {
    if (!ids.get(message.topic)?.push(seq)) ids.set(message.topic, [seq])
  }
  return ids
}
