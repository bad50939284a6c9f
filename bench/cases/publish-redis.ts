import { startRedis } from '../../test/support/brokers.js'
import { redisClient } from '../../test/support/redis.js'
import {
  checkArrived,
  linesFile,
  MILLION,
  paired,
  payload,
  timed,
  timedBare,
  timedHivectl,
} from '../measure.js'

export default async function () {
  const { url, expecting } = await startCountedRedis()
  const stdin = linesFile(MILLION)
  const commands = linesFile(
    MILLION,
    (index) => `*3\r\n$7\r\nPUBLISH\r\n$5\r\nbench\r\n$120\r\n${payload(index)}\r\n`,
  )
  const bulk = expecting(MILLION, () =>
    timedHivectl(['publish', 'bench', '--lines', '--url', url], { stdin }),
  )
  const one = await paired(
    61,
    expecting(1, () => timedHivectl(['publish', 'bench', payload(0), '--url', url])),
    expecting(1, () => timedBare('redis-one.js', [url, 'bench', payload(0)])),
  )
  const pipeline = await paired(
    3,
    bulk,
    expecting(MILLION, () => timedBare('redis-lines.js', [url, 'bench'], { stdin })),
  )
  const pipe = await paired(
    7,
    bulk,
    expecting(MILLION, () => timed('redis-cli', ['-u', url, '--pipe'], { stdin: commands })),
  )
  const row = (work, { ratio, detail }, atMost) => ({ work, value: ratio, atMost, detail })
  return [
    row('one publish to Redis: time over a bare script', one, 1.4),
    row('a million lines to Redis: time over an ioredis pipeline', pipeline, 1),
    row('a million lines to Redis: time over redis-cli --pipe', pipe, 2),
    { work: 'a million lines to Redis: peak memory', value: pipeline.megabytes, unit: ' MB', atMost: 200 },
  ]
}

/** A redis-server, and `expecting(count, run)`, which checks by the server's own counter what a run sent. */
async function startCountedRedis() {
  const { url } = await startRedis()
  const admin = redisClient(url)
  const expecting = (count, run) => async () => {
    await admin.config('RESETSTAT')
    const result = await run()
    checkArrived(Number(/cmdstat_publish:calls=(\d+)/.exec(await admin.info('commandstats'))?.[1]), count)
    return result
  }
  return { url, expecting }
}
