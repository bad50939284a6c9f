import { beforeAll, expect, test } from 'vitest'
import { startRedis } from '../../support/brokers.js'
import { hivectl, listening } from '../../support/cli.js'
import { tempFile } from '../../support/files.js'
import { redisClient } from '../../support/redis.js'
import { until } from '../../support/until.js'
import { peerOf } from '../support/python.js'

const TOPIC = 'shop.orders.placed'
const DATA = { name: 'Zoë', tags: ['a', { b: null }], ok: true }
let startPeer

beforeAll(async () => {
  startPeer = await peerOf('redisevents')
})

async function bus() {
  const { url } = await startRedis()
  const flags = ['--url', url, '--dialect', 'redisevents']
  const redis = redisClient(url)
  return {
    redis,
    run: async (command, ...args) => {
      const result = await hivectl([...command.split(' '), ...flags, ...args])
      expect(result.code, result.stderr).toBe(0)
      return result
    },
    start: (command, ...args) => listening([command, ...flags, ...args]),
    async peer() {
      const peer = await startPeer([], { RE_REDIS_URL: url })
      await until(async () => /flags=b .*cmd=xreadgroup/.test(await redis.client('LIST')), 'the peer to read')
      return peer
    },
  }
}

test('events go both ways, and a recording is read again', async () => {
  const { run, start, peer: startWorker } = await bus()
  const recording = tempFile('events.jsonl')
  const peer = await startWorker()
  const listener = await start('listen', TOPIC, '--count', '2', '--record', recording)

  await run('publish', TOPIC, '{"id":9007199254740993,"price":10.0}', '--id', '7')
  peer.tell(['cancelled', {}])
  peer.tell(['placed', DATA])
  const { records } = await listener.ended
  expect(records[1]).toMatchObject({
    topic: TOPIC,
    data: DATA,
    meta: { stream: 'shop.orders', action: 'placed' },
  })

  await run('replay', '--file', recording)
  await peer.printed(4)
  const sent = ['{"id": 9007199254740993, "price": 10.0}', expect.stringContaining('"tags"')]
  expect(peer.stdout.trim().split('\n')).toEqual([...sent, ...sent])
})

test('our worker and a Python worker share a group', async () => {
  const { start, redis, peer: startWorker } = await bus()
  const peer = await startWorker()
  const worker = await start('work', TOPIC, '--group', 'billing', '--', 'sh', '-c', 'cat; echo')
  const handled = () => [...peer.records, ...worker.records].map(({ n }) => n)

  // A reader that is blocked is served first, so Python is held still while ours has its turn.
  peer.child.kill('SIGSTOP')
  for (let n = 0; n < 5; n++) await redis.xadd('shop.orders', '*', 'action', 'placed', 'n', n)
  await until(() => worker.records.length >= 4, 'our share')
  peer.child.kill('SIGCONT')
  for (let n = 5; n < 10; n++) peer.tell(['placed', { n }])

  await until(() => handled().length >= 10, 'all ten')
  expect(handled().sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9])
  expect(peer.records.length).toBeGreaterThan(0)
  await until(async () => (await redis.xpending('shop.orders', 'billing'))[0] === 0, 'every acknowledgement')
})

test('a Python worker gets a redriven dead letter when it starts', async () => {
  const { run, peer: startWorker } = await bus()
  const earlier = await startWorker()
  // Redis lists a consumer once it has been served.
  earlier.tell(['placed', {}])
  await earlier.printed(1)
  await earlier.stop()
  await run('publish', TOPIC, JSON.stringify(DATA))
  await run('work', TOPIC, '--group', 'billing', '--drain', '--attempts', '1', '--', 'false')
  await run('dlq redrive', TOPIC, '--group', 'billing', '--all')
  expect(await (await startWorker()).printed(1)).toEqual([DATA])
})
