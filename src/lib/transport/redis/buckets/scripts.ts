// Each takes a bucket's settings, changes and index as its keys, and returns false when the bucket is gone.
import { CLOCK } from '../store/lua.js'

const PRELUDE = `${CLOCK}
local stored = redis.call('GET', KEYS[1])
if not stored then return false end
local settings = cjson.decode(stored)
local ttl = settings.ttl or 0
local expired = ttl > 0 and math.max(now - ttl, 0) or 0`

/** Takes a key. Returns a list of its entry, or an empty one. */
export const GET = `${PRELUDE}
local id = redis.call('HGET', KEYS[3], ARGV[1])
if not id or tonumber(string.match(id, '%d+')) <= expired then return {} end
return redis.call('XRANGE', KEYS[2], id, id)`

/** Takes nothing. Returns the time up to which entries have expired. */
export const EXPIRED = `${PRELUDE}
return expired`

/**
 * Takes a key and, unless it is to be deleted, a value. Returns the entry's id, or the limit that the value
 * is over. Each change clears away some expired entries, and an idle bucket's data expires as a whole.
 */
export const CHANGE = `${PRELUDE}
local limit = settings.max_value_size or -1
if ARGV[2] and limit > 0 and #ARGV[2] > limit then return limit end
local old = redis.call('HGET', KEYS[3], ARGV[1])
local id = ARGV[2] and redis.call('XADD', KEYS[2], '*', 'key', ARGV[1], 'value', ARGV[2])
  or redis.call('XADD', KEYS[2], '*', 'key', ARGV[1])
redis.call('HSET', KEYS[3], ARGV[1], id)
if old and old ~= id then redis.call('XDEL', KEYS[2], old) end
if ttl > 0 then
  for _, entry in ipairs(redis.call('XRANGE', KEYS[2], '-', string.format('%.0f', expired), 'COUNT', 100)) do
    redis.call('XDEL', KEYS[2], entry[1])
    redis.call('HDEL', KEYS[3], entry[2][2])
  end
  for index = 2, 3 do redis.call('PEXPIRE', KEYS[index], string.format('%.0f', ttl)) end
end
return id`
