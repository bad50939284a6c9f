// A first attempt is an ordinary pending entry of the consumer group. An entry that must come again is
// copied into the group's own keys and acknowledged, so trimming cannot lose it and it holds up nothing.
// Redis does not undo a script that fails halfway, so each writes the new place before it clears the old.
import { MARK, NOT_BEFORE } from './entry.js'
import { groupKeys } from './layout.js'
import { CLOCK } from './lua.js'

/** Starts the consumer names of members, so that other programs' consumers are left alone. */
export const MEMBER_PREFIX = 'hivectl-'

/** The KEYS that these scripts take for each stream. */
export function queueKeys(group: string, stream: string): string[] {
  const { waiting, running, copies } = groupKeys(group, stream)
  return [stream, waiting, running, copies]
}

/** ARGV starts with the group's name. */
export const QUEUE = `
local group = ARGV[1]
local function queue(at)
  return {stream = KEYS[at], waiting = KEYS[at + 1], running = KEYS[at + 2], copies = KEYS[at + 3]}
end
-- Padded, so that entries which are due together sort in the stream's order.
local function slotOf(id)
  local time, count = string.match(id, '(%d+)-(%d+)')
  return time .. '-' .. string.rep('0', 20 - #count) .. count
end
local function park(q, set, id, fields, attempts, score)
  local slot = slotOf(id)
  redis.call('HSET', q.copies, slot, cmsgpack.pack(fields), slot .. ':attempts', attempts)
  redis.call('ZADD', set, score, slot)
  redis.call('ZREM', set == q.waiting and q.running or q.waiting, slot)
  redis.call('XACK', q.stream, group, id)
end
local function finish(q, id)
  if redis.call('XACK', q.stream, group, id) == 1 then return end
  local slot = slotOf(id)
  redis.call('ZREM', q.running, slot)
  redis.call('ZREM', q.waiting, slot)
  redis.call('HDEL', q.copies, slot, slot .. ':attempts')
end`

/**
 * ARGV: group, member, acknowledgement wait, most unacknowledged, most to take. Returns what it took, how
 * many entries of dead members had been trimmed, the milliseconds until more is due, and, when it took
 * nothing though there was room, each stream's newest id.
 */
export const TAKE = `${CLOCK}${QUEUE}
local member, ackWait, room = ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4])
local queues, taken, trimmed, pause = {}, {}, 0, ackWait
local function notBefore(fields)
  return fields[1] == '${MARK}' and fields[3] == '${NOT_BEFORE}' and tonumber(string.match(fields[4], '^%d+$') or 0) or 0
end

for at = 1, #KEYS, 4 do
  local q = queue(at)
  queues[#queues + 1] = q
  for _, pending in ipairs(redis.call('XPENDING', q.stream, group, 'IDLE', ackWait, '-', '+', 1000)) do
    local entry = redis.call('XRANGE', q.stream, pending[1], pending[1])[1]
    if entry then
      park(q, q.waiting, entry[1], entry[2], pending[4], notBefore(entry[2]))
    else
      trimmed = trimmed + redis.call('XACK', q.stream, group, pending[1])
    end
  end
  for _, slot in ipairs(redis.call('ZRANGEBYSCORE', q.running, '-inf', now, 'LIMIT', 0, 1000)) do
    redis.call('ZADD', q.waiting, 0, slot)
    redis.call('ZREM', q.running, slot)
  end
  room = room - redis.call('XPENDING', q.stream, group)[1] - redis.call('ZCARD', q.running)
end
room = math.min(room, tonumber(ARGV[5]))

local function takeDue(q)
  for _, slot in ipairs(redis.call('ZRANGEBYSCORE', q.waiting, '-inf', now, 'LIMIT', 0, room - #taken)) do
    local copy = redis.call('HGET', q.copies, slot)
    if copy then
      redis.call('ZADD', q.running, now + ackWait, slot)
      local attempt = redis.call('HINCRBY', q.copies, slot .. ':attempts', 1)
      taken[#taken + 1] = {q.stream, (string.gsub(slot, '%-0*(%d)', '-%1')), cmsgpack.unpack(copy), attempt}
    else
      trimmed = trimmed + 1
    end
    redis.call('ZREM', q.waiting, slot)
  end
end
local delayed = 0
local function takeNew(q)
  local reply = redis.call('XREADGROUP', 'GROUP', group, member, 'COUNT', room - #taken, 'STREAMS', q.stream, '>')
  for _, entry in ipairs(reply and reply[1][2] or {}) do
    if notBefore(entry[2]) > now then
      park(q, q.waiting, entry[1], entry[2], 0, notBefore(entry[2]))
      delayed = delayed + 1
    else
      taken[#taken + 1] = {q.stream, entry[1], entry[2], 1}
    end
  end
  return reply
end
for _, q in ipairs(queues) do
  if #taken < room then takeDue(q) end
  while #taken < room and delayed < 1000 and takeNew(q) do end
end

local newest = {}
if #taken == 0 and room > 0 then
  for at, q in ipairs(queues) do
    local entry = redis.call('XREVRANGE', q.stream, '+', '-', 'COUNT', 1)[1]
    newest[at] = entry and entry[1] or '0-0'
    local due = redis.call('ZRANGEBYSCORE', q.waiting, '-inf', '+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]
    if due then pause = math.min(pause, due - now) end
  end
end
return {taken, trimmed, delayed < 1000 and pause or 0, newest}`

/** ARGV: group, then entry ids. It also ends an entry that was reclaimed meanwhile: it has been handled. */
export const ACK = `${QUEUE}
local q = queue(1)
for at = 2, #ARGV do finish(q, ARGV[at]) end`

/**
 * Starts a script about one delivery, and ends it if the entry has passed to another member.
 * ARGV: group, member, entry id, attempt, two arguments of the script's own, then the entry's fields.
 */
export const HOLDING = `${CLOCK}${QUEUE}
local q, member, id, attempt = queue(1), ARGV[2], ARGV[3], ARGV[4]
local isPending = redis.call('XPENDING', q.stream, group, id, id, 1, member)[1]
if not isPending then
  local slot = slotOf(id)
  if not redis.call('ZSCORE', q.running, slot) then return end
  if redis.call('HGET', q.copies, slot .. ':attempts') ~= attempt then return end
end
local fields = {}
for at = 7, #ARGV do fields[at - 6] = ARGV[at] end`

/** Its own arguments: the delay, and the attempts used. What has no delay goes first, in the stream's order. */
export const HAND_BACK = `${HOLDING}
park(q, q.waiting, id, fields, ARGV[6], ARGV[5] == '0' and 0 or now + 1 + ARGV[5])`

/** Its own argument: the acknowledgement wait. XCLAIM would drop an entry that has been trimmed. */
export const KEEP_ALIVE = `${HOLDING}
if isPending and redis.call('XRANGE', q.stream, id, id)[1] then
  redis.call('XCLAIM', q.stream, group, member, 0, id, 'JUSTID')
else
  park(q, q.running, id, fields, attempt, now + ARGV[5])
end`

export const NAMED = `
local function named(list)
  local map = {}
  for at = 1, #list, 2 do map[list[at]] = list[at + 1] end
  return map
end`

/** ARGV: group. Returns 1 when nothing is left. */
export const IS_DRAINED = `${QUEUE}${NAMED}
for at = 1, #KEYS, 4 do
  local q = queue(at)
  if redis.call('XPENDING', q.stream, group)[1] > 0 then return 0 end
  if redis.call('ZCARD', q.waiting) + redis.call('ZCARD', q.running) > 0 then return 0 end
  for _, list in ipairs(redis.call('XINFO', 'GROUPS', q.stream)) do
    local info = named(list)
    if info.name == group and redis.call('XRANGE', q.stream, '(' .. info['last-delivered-id'], '+', 'COUNT', 1)[1] then
      return 0
    end
  end
end
return 1`

/** KEYS: streams. ARGV: group, member, acknowledgement wait. Forgets members that have gone and hold nothing. */
export const TIDY = `${NAMED}
for _, stream in ipairs(KEYS) do
  for _, list in ipairs(redis.call('XINFO', 'CONSUMERS', stream, ARGV[1])) do
    local info = named(list)
    local isGone = info.name == ARGV[2] or info.idle > tonumber(ARGV[3])
    if isGone and info.pending == 0 and string.find(info.name, '${MEMBER_PREFIX}', 1, true) == 1 then
      redis.call('XGROUP', 'DELCONSUMER', stream, ARGV[1], info.name)
    end
  end
end`
