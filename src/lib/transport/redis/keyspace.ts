import { unlessAborted } from '../../async/timing.js'
import { hasCode } from '../../errors.js'
import { asBuffer } from '../../message/payload.js'
import type { Keyspace } from '../keyspace.js'
import type { Line, RedisLink } from './link.js'

const WAIT_SECONDS = 1

export function openKeyspace(link: RedisLink): Keyspace {
  return {
    async get(keys) {
      if (keys.length === 0) return []
      const values = await link.run(`read ${keys.join(', ')}`, (client) => client.mget(...keys))
      return values.map((value) => value ?? undefined)
    },
    async set(key, value, ttl) {
      await link.run(`set ${key}`, (client) => client.set(key, value, 'PX', Math.ceil(ttl)))
    },
    delete: async (key) => (await link.run(`delete ${key}`, (client) => client.del(key))) > 0,
    members: (set) => link.run(`read ${set}`, (client) => client.smembers(set)),
    async push(list, item, ttl) {
      await link.run(`add to ${list}`, async (client) => {
        await client.rpush(list, asBuffer(item))
        if (ttl !== undefined) await client.pexpire(list, ttl)
      })
    },
    take: (list, signal) => take(link, list, signal),
  }
}

/** On a connection of its own, because a blocking read holds up every other command. */
async function* take(link: RedisLink, list: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  let line: Line | undefined
  try {
    while (!signal.aborted) {
      try {
        line ??= await link.line({ blocksFor: WAIT_SECONDS * 1000 })
        const popping = line.run(`take from ${list}`, (client) => client.blpopBuffer(list, WAIT_SECONDS))
        const popped = await unlessAborted(popping, signal)
        if (popped) yield popped[1]
      } catch (error) {
        if (!hasCode(error, 'disconnected')) throw error
        await link.recovered(signal)
      }
    }
  } finally {
    line?.close()
  }
}
