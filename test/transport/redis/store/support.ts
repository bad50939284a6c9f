import { startRedis } from '../../../support/brokers.js'
import { redisClient } from '../../../support/redis.js'
import { startStore } from '../../store/fixture.js'

/** A store on a Redis of its own, with a plain client as `other`. */
export async function start() {
  const client = await startStore({ start: startRedis })
  return { ...client, other: redisClient(client.broker.url) }
}
