import { beforeAll, expect, test } from 'vitest'
import { listBuckets, openBucket } from '../../src/lib/kv/open.js'
import { configured } from '../provision/support.js'
import { startNats } from '../support/brokers.js'
import { hivectl, listening } from '../support/cli.js'
import { connectionTo } from '../support/connections.js'

let url
const kv = (args, options) => hivectl(['kv', ...args], { url, ...options })
const newBucket = async (name, settings = {}) => openBucket(await connectionTo(url), name, settings)

beforeAll(async () => {
  url = (await startNats({ jetstream: true })).url
})

test('a binary value comes back exactly, or as a record', async () => {
  await newBucket('assets', { ttl: 600_000 })
  const input = Buffer.from([0, 0xff, 0x0a, 0x80])
  expect((await kv(['put', 'assets', 'logo', '--json'], { input })).json).toEqual({
    bucket: 'assets',
    key: 'logo',
    seq: '1',
  })
  const [raw, record, keys, list] = await Promise.all([
    kv(['get', 'assets', 'logo']),
    kv(['get', 'assets', 'logo', '--json']),
    kv(['keys', 'assets']),
    kv(['list', '--json']),
  ])
  expect(raw.bytes).toEqual(input)
  expect(record.json).toMatchObject({ bucket: 'assets', key: 'logo', seq: '1', base64: 'AP8KgA==' })
  expect(keys.stdout).toBe('logo\n')
  expect(list.json).toContainEqual({ name: 'assets', entries: 1, ttl_ms: 600_000, history: 1 })
})

test('delete needs consent, and a watch shows the value and then its deletion', async () => {
  const bucket = await newBucket('locks')
  await bucket.put('a', Buffer.from('{"id":9007199254740993}'))
  const watch = await listening(['kv', 'watch', 'locks', '--count', '2'], { url })
  expect((await kv(['delete', 'locks', 'a'])).code).toBe(2)
  expect(await bucket.has('a')).toBe(true)
  expect((await kv(['delete', 'locks', 'a', '--yes'])).code).toBe(0)
  expect((await watch.ended).code).toBe(0)
  expect(watch.stdout).toContain('"data":{"id":9007199254740993}')
  expect(watch.records.map(({ key, operation }) => `${operation} ${key}`)).toEqual(['put a', 'delete a'])
})

test('a declared bucket is created on first use, unless auto_create is off', async () => {
  const yaml = 'buckets: {first: {ttl: 1m}, second: {}}'
  await expect(openBucket(await configured(url, yaml, { autoCreate: false }), 'first')).rejects.toThrow(
    /bucket first\s+bucket second/,
  )
  const connection = await configured(url, yaml)
  await openBucket(connection, 'first')
  expect(await listBuckets(connection)).toContainEqual({ name: 'first', entries: 0, ttl: 60_000, history: 1 })
})

test.each([
  [['get', 'empty', 'a'], 1, 'has no key a'],
  [['put', 'empty', 'a.*', 'x'], 2, 'is not a valid key'],
  [['keys', 'nowhere'], 4, 'the bucket nowhere does not exist'],
])('kv %j exits %i', async (args, code, text) => {
  await newBucket('empty')
  expect(await kv(args)).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(text) })
})
