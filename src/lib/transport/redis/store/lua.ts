import type { Redis } from 'ioredis'

export type Argument = string | number | Buffer

/** Lua that sets `now`, in milliseconds. Redis's clock is the one that all members share. */
export const CLOCK = `
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)`

/**
 * Runs a script, which no other client's command and no crash can come in the middle of. It is sent whole
 * each time: resending after NOSCRIPT would reorder calls. Strings come back as Buffers.
 */
export function evaluate<Reply>(
  client: Redis,
  lua: string,
  keys: string[],
  args: Argument[],
): Promise<Reply> {
  return client.callBuffer('eval', [lua, keys.length, ...keys, ...args]) as Promise<Reply>
}
