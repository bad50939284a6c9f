import { Redis } from 'ioredis'
import { onEnd } from './cleanup.js'

/** A plain client, which stands for another program or for the operator. */
export function redisClient(url) {
  const client = new Redis(url, { disconnectTimeout: 0 }).on('error', () => {})
  onEnd(() => client.disconnect())
  return client
}

/** Makes a user with only these ACL rules, and resolves to the broker's address with that user's login. */
export async function redisUser(url, name, rules) {
  await redisClient(url).call('ACL', 'SETUSER', name, 'reset', 'on', '>hunter2', ...rules.split(/\s+/))
  return url.replace('//', `//${name}:hunter2@`)
}
