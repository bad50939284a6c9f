import { join } from 'node:path'
import { stringify } from 'yaml'
import { pythonWith } from '../../test/interop/support/python.js'
import { startRedis } from '../../test/support/brokers.js'
import { ROOT, tempFile } from '../../test/support/files.js'
import { pairedRates, subscriber } from '../delivery.js'
import { linesFile, timed, timedHivectl } from '../measure.js'

const TOPIC = 'hive/bench/order'

// Redis is eventhive's faster transport: to a hub it opens a connection for each message.
export default async function () {
  const python = await pythonWith('eventhive')
  const init = { host: '127.0.0.1', port: (await startRedis()).port }
  const hive = { pubsub_type: 'redis', input_channel: '', secret: 'bench', init }
  const config = tempFile('eventhive.yaml', stringify({ connectors: { hive } }))

  const ours = async (stdin) =>
    (await timedHivectl(['publish', TOPIC, '--lines', '--config', config], { stdin })).seconds
  // Python's start-up is left out of its time, since it sends too few messages to make up for it.
  const theirs = async (stdin) =>
    Number((await timed(python, [join(ROOT, 'bench/bare/eventhive-lines.py'), config], { stdin })).stdout)
  const rates = await pairedRates(3, sending(100_000, ours, config), sending(2000, theirs, config))
  return [{ work: 'sealed eventhive messages: rate over Python eventhive', ...rates, atLeast: 30 }]
}

/** A subscriber has to open every message. */
function sending(count, publish, config) {
  const stdin = linesFile(count)
  return async () => {
    const { ended, check } = await subscriber(count, [TOPIC, '--config', config])
    const seconds = await publish(stdin)
    await ended
    await check()
    return count / seconds
  }
}
