import { describe, expect, test } from 'vitest'
import { generateJweKey } from '../../../src/lib/crypto/jwe-key.js'
import { listBuckets, openBucket } from '../../../src/lib/kv/open.js'
import { onEnd } from '../../support/cleanup.js'
import { connectionTo } from '../../support/connections.js'
import { until } from '../../support/until.js'

const bytes = (text) => Buffer.from(text)
const spell = ({ key, value }) => (value ? `${key}=${Buffer.from(value)}` : `-${key}`)

/** Gathers a watch's changes as `key=value`, or `-key` for a deletion. */
async function watching(bucket, pattern) {
  const watch = await bucket.watch(pattern)
  const seen = []
  const ended = (async () => {
    for await (const changes of watch) seen.push(...changes.map(spell))
  })()
  onEnd(() => watch.close())
  const sees = (text) => until(() => seen.includes(text), text)
  return { current: watch.current.map(spell), seen, sees, close: () => watch.close().then(() => ended) }
}

/**
 * What buckets must do on every broker. `start()` resolves to `{ url }`, and unless `networked` is false
 * also to a `restart` that keeps the data.
 */
export function describeBuckets(name, { start, networked = true }) {
  async function begin(settings = {}, connector = {}) {
    const broker = await start()
    const connection = await connectionTo(broker.url, connector)
    const bucket = await openBucket(connection, 'things', settings)
    const other = async (options) => openBucket(await connectionTo(broker.url, options), 'things')
    return { broker, connection, bucket, other }
  }

  describe(`${name} buckets`, () => {
    test('a value is its exact bytes, until it is replaced or deleted', async () => {
      const { bucket, other } = await begin({ history: 3 })
      const reader = await other()
      expect(await reader.get('a.b')).toBeUndefined()
      const revisions = new Set()
      for (const value of [Buffer.from([0, 0xff, 0x0a, 0x80]), bytes(''), bytes('third')]) {
        const revision = await bucket.put('a.b', value)
        const entry = await reader.get('a.b')
        expect({ ...entry, value: Buffer.from(entry.value) }).toMatchObject({ key: 'a.b', value, revision })
        expect(Math.abs(entry.time - Date.now())).toBeLessThan(3_600_000)
        revisions.add(revision)
      }
      expect(revisions.size).toBe(3)
      await bucket.delete('a.b')
      expect(await reader.get('a.b')).toBeUndefined()
    })

    test('keys are those with a value that match', async () => {
      const { bucket } = await begin({ history: 3 })
      expect(await bucket.keys()).toEqual([])
      for (const key of ['b.2', 'b.1', 'b.1', 'b.1.x', 'a/=_-', 'gone']) await bucket.put(key, bytes(''))
      await bucket.delete('gone')
      expect(await bucket.keys()).toEqual(['a/=_-', 'b.1', 'b.1.x', 'b.2'])
      expect(await bucket.keys('b.*')).toEqual(['b.1', 'b.2'])
      expect(await bucket.keys('c.>')).toEqual([])
    })

    test('keys misses none that is being replaced meanwhile', async () => {
      const { bucket, other } = await begin()
      const keys = Array.from({ length: 1500 }, (_, index) => `k${index}`)
      await Promise.all(keys.map((key) => bucket.put(key, bytes('old'))))
      const writer = await other()
      const rewrite = async () => {
        for (const key of keys.slice(-100)) await writer.put(key, bytes('new'))
      }
      const [listed] = await Promise.all([bucket.keys(), rewrite()])
      expect(listed).toEqual(keys.toSorted())
    })

    test('a bucket is created only on request, and never changed', async () => {
      const { broker, connection } = await begin({ ttl: 60_000 })
      await (await openBucket(connection, 'things', { ttl: 1000 })).put('a', bytes('1'))
      const missing = { code: 'not_found', message: 'the bucket other does not exist' }
      await expect(openBucket(connection, 'other')).rejects.toMatchObject(missing)
      const careful = await connectionTo(broker.url, { autoCreate: false })
      await expect(openBucket(careful, 'other', {})).rejects.toMatchObject(missing)
      expect(await listBuckets(connection)).toEqual([{ name: 'things', entries: 1, ttl: 60_000, history: 1 }])
    })

    test('a key expires though others are written all the while', async () => {
      const { bucket } = await begin({ ttl: 500 })
      await bucket.put('old', bytes('1'))
      await until(async () => (await bucket.put('busy', bytes('1'))) && !(await bucket.get('old')))
      expect(await bucket.keys()).not.toContain('old')
      await until(async () => (await bucket.keys()).length === 0)
    })

    test('a value over the limit is refused, and the old one stays', async () => {
      const { bucket } = await begin({ max_value_size: 100 })
      await bucket.put('a', bytes('small'))
      await expect(bucket.put('a', Buffer.alloc(101))).rejects.toMatchObject({ code: 'too_large' })
      expect(spell(await bucket.get('a'))).toBe('a=small')
    })

    test('a watch gives the current values, then each change that matches', async () => {
      const { bucket, other } = await begin({ history: 3 })
      for (const text of ['a.1=old', 'a.2=x', 'a.1=new', 'b=x'])
        await bucket.put(text.split('=')[0], bytes(text.split('=')[1]))
      await bucket.delete('a.2')
      const watch = await watching(await other(), 'a.*')
      expect(watch.current).toEqual(['a.1=new'])
      await bucket.put('b', bytes('y'))
      await bucket.put('a.3', bytes(''))
      await bucket.delete('a.1')
      await watch.sees('-a.1')
      expect(watch.seen).toEqual(['a.3=', '-a.1'])
      await watch.close()
    })

    test("a tenant has keys of its own, and sees no other's", async () => {
      const { bucket, other } = await begin()
      const [acme, zeta] = [await other({ tenant: 'acme' }), await other({ tenant: 'zeta' })]
      const watch = await watching(acme)
      await zeta.put('a', bytes('theirs'))
      await acme.put('a', bytes('ours'))
      await watch.sees('a=ours')
      expect(watch.seen).toEqual(['a=ours'])
      expect(await acme.keys()).toEqual(['a'])
      expect(await bucket.keys()).toEqual(['acme.a', 'zeta.a'])
    })

    test('a secret seals a value for its key, and nothing else opens', async () => {
      const { connection, bucket, other } = await begin({}, { secrets: [generateJweKey()] })
      const plain = await other()
      await bucket.put('card', bytes('4111'))
      const { value } = await plain.get('card')
      expect(Buffer.from(value).toString()).toMatch(/^eyJ[\w-]+\.\.[\w.-]+$/)
      await plain.put('moved', value)
      await plain.put('forged', bytes('4111'))
      for (const key of ['moved', 'forged']) {
        await expect(bucket.get(key)).rejects.toMatchObject({
          code: 'invalid_message',
          message: expect.stringContaining(`cannot open ${key} in things`),
        })
      }
      expect((await watching(bucket)).current).toEqual(['card=4111'])
      expect(connection.notices.map(({ type, topic }) => `${type} ${topic}`)).toEqual([
        'dropped moved',
        'dropped forged',
      ])
    })

    if (!networked) return
    test('a watch goes on after a restart, and repeats nothing', async () => {
      const { broker, bucket } = await begin()
      const watch = await watching(bucket)
      await bucket.put('a', bytes('before'))
      await watch.sees('a=before')
      await broker.restart()
      await (await openBucket(await connectionTo(broker.url), 'things')).put('b', bytes('after'))
      await watch.sees('b=after')
      expect(watch.seen).toEqual(['a=before', 'b=after'])
    })
  })
}
