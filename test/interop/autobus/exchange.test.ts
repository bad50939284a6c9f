import { beforeAll, expect, test } from 'vitest'
import { generateFernetKey } from '../../../src/lib/crypto/fernet.js'
import { startRedis } from '../../support/brokers.js'
import { hivectl, listening } from '../../support/cli.js'
import { redisClient } from '../../support/redis.js'
import { until } from '../../support/until.js'
import { peerOf } from '../support/python.js'

let startPeer

beforeAll(async () => {
  startPeer = await peerOf('autobus')
})

test.each([
  ['plain, with no namespace', '', ''],
  ['sealed, in a namespace', 'shop', generateFernetKey()],
])('events go both ways: %s', async (_, namespace, key) => {
  const { url } = await startRedis()
  const flags = [
    '--url',
    url,
    '--dialect',
    'autobus',
    ...(key ? ['--namespace', namespace, `--secret=${key}`] : []),
  ]
  const [peer, listener] = await Promise.all([
    startPeer([url, namespace, key]),
    listening(['listen', '*', '--count', '2', ...flags]),
  ])
  const redis = redisClient(url)
  await until(async () => (await redis.pubsub('CHANNELS')).length > 0, "the peer's subscription")

  const publisher = await hivectl([
    'publish',
    'OrderPlaced',
    '{"id":9007199254740993,"name":"Zoë"}',
    ...flags,
  ])
  expect(publisher.code, publisher.stderr).toBe(0)
  expect(await peer.printed(1)).toEqual([{ id: '9007199254740993', name: 'Zoë' }])

  peer.tell({ id: 7, name: 'Zoë' })
  const { records, stdout } = await listener.ended
  expect(records[1]).toMatchObject({ topic: 'OrderShipped', meta: { type: 'OrderShipped', namespace } })
  expect(records[1].data).toEqual({ id: 7, name: 'Zoë', weight: 10 })
  expect(stdout).toContain('"weight":10.0')
})
