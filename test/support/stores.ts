import { startNats, startRedis } from './brokers.js'
import { addStream } from './jetstream.js'

/** The brokers that store messages. Each starts one that stores `patterns`, and keeps them across a kill. */
export const STORES = {
  async jetstream(patterns) {
    const broker = await startNats({ jetstream: true })
    await addStream(broker.url, 'JOBS', patterns)
    return broker
  },
  redis: () => startRedis({ durable: true }),
}
