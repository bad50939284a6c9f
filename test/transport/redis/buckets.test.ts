import { expect, test } from 'vitest'
import { openBucket } from '../../../src/lib/kv/open.js'
import { startRedis } from '../../support/brokers.js'
import { connectionTo } from '../../support/connections.js'
import { redisClient } from '../../support/redis.js'
import { until } from '../../support/until.js'
import { describeBuckets } from '../buckets/index.js'

describeBuckets('Redis', { start: () => startRedis({ durable: true }) })

test('a bucket has the documented keys, and holds no replaced or deleted value', async () => {
  const { url } = await startRedis()
  const bucket = await openBucket(await connectionTo(url), 'things', { max_value_size: 9 })
  await bucket.put('a', Buffer.from('old'))
  await bucket.put('b', Buffer.from('deleted'))
  const id = await bucket.put('a', Buffer.from('new'))
  await bucket.delete('b')
  const redis = redisClient(url)
  expect(await redis.get('hivectl:bucket:things')).toBe('{"version":1,"ttl":0,"max_value_size":9}')
  expect(await redis.hget('hivectl:kv-index:things', 'a')).toBe(id)
  expect((await redis.xrange('hivectl:kv:things', '-', '+')).map(([, fields]) => fields)).toEqual([
    ['key', 'a', 'value', 'new'],
    ['key', 'b'],
  ])
})

test('expired entries leave Redis, whether the bucket is busy or idle', async () => {
  const { url } = await startRedis()
  const bucket = await openBucket(await connectionTo(url), 'things', { ttl: 300 })
  const redis = redisClient(url)
  await bucket.put('old', Buffer.from('1'))
  await until(async () => {
    await bucket.put('busy', Buffer.from('1'))
    return (await redis.hexists('hivectl:kv-index:things', 'old')) === 0
  })
  await until(async () => (await redis.dbsize()) === 1)
})

test("settings in a format of another version's are refused", async () => {
  const { url } = await startRedis()
  await redisClient(url).set('hivectl:bucket:things', '{"version":2}')
  await expect(openBucket(await connectionTo(url), 'things', {})).rejects.toMatchObject({ code: 'refused' })
})
