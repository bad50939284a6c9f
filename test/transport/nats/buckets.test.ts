import { Kvm } from '@nats-io/kv'
import { expect, test } from 'vitest'
import { listBuckets, openBucket } from '../../../src/lib/kv/open.js'
import { startNats } from '../../support/brokers.js'
import { connectionTo } from '../../support/connections.js'
import { apiTo } from '../../support/jetstream.js'
import { describeBuckets } from '../buckets/index.js'

describeBuckets('NATS', { start: () => startNats({ jetstream: true }) })

test("another client's purge removes a key", async () => {
  const { url } = await startNats({ jetstream: true })
  const theirs = await new Kvm((await apiTo(url)).link.client).create('things')
  await Promise.all([theirs.put('kept', '1'), theirs.put('purged', '1')])
  await theirs.purge('purged')
  const bucket = await openBucket(await connectionTo(url), 'things')
  expect(await bucket.keys()).toEqual(['kept'])
  expect(await bucket.get('purged')).toBeUndefined()
})

test('a bucket works in a JetStream domain, and refuses a value that no message can hold', async () => {
  const { url } = await startNats({ jetstream: true, config: 'jetstream {domain: edge}\nmax_payload: 2048' })
  const bucket = await openBucket(await connectionTo(url, { jsDomain: 'edge' }), 'things', {})
  await bucket.put('a', Buffer.from('1'))
  expect(await bucket.keys()).toEqual(['a'])
  await expect(bucket.put('a', Buffer.alloc(2049))).rejects.toMatchObject({ code: 'too_large' })
})

test('a server without JetStream says so', async () => {
  const connection = await connectionTo((await startNats()).url)
  await expect(listBuckets(connection)).rejects.toMatchObject({ code: 'unsupported' })
})
