import fc from 'fast-check'
import { expect, test } from 'vitest'
import { TopicPattern } from '../../../../src/lib/message/topic.js'
import { compareIds } from '../../../../src/lib/transport/redis/store/ids.js'
import { startRedis } from '../../../support/brokers.js'
import { listening } from '../../../support/cli.js'
import { message } from '../../../support/connections.js'
import { forAll } from '../../../support/properties.js'
import { until } from '../../../support/until.js'
import { numbered, texts } from '../../store/fixture.js'
import { start } from './support.js'

test('an entry has the documented fields', async () => {
  const { store, put, other } = await start()
  await put('a', 'plain')
  await store.append([message('a', 'late', { headers: { K: ['v'] }, replyTo: 'r' })], { notBefore: 5 })
  expect((await other.xrange('a', '-', '+')).map(([, fields]) => fields)).toEqual([
    ['hivectl/1', '{}', 'payload', 'plain'],
    ['hivectl/1', '{"headers":{"K":["v"]},"reply":"r"}', 'not_before', '5', 'payload', 'late'],
  ])
})

test("another program's entry is a JSON object of its fields", async () => {
  const { read, other } = await start()
  await other.xadd('a', '1-1', 'z', '"é"', '10', '3', 'raw', Buffer.from([0xff, 0]))
  await other.xadd('a', '1-2', 'payload', 'x')
  await other.xadd('a', '1-3', 'hivectl/1', 'broken', 'payload', 'x')
  expect(texts(await read('a'))).toEqual([
    '{"z":"\\"é\\"","10":"3","raw":{"base64":"/wA="}}',
    '{"payload":"x"}',
    '{"hivectl/1":"broken","payload":"x"}',
  ])
})

test('a wildcard merges its streams by id, and passes over every other key', async () => {
  const { store, read, other } = await start()
  const ids = numbered(900).map((n) => `${1 + Math.floor(n / 12)}-${n % 12}`)
  await Promise.all(ids.map((id, n) => other.xadd(`s.${n < 300 ? 0 : n % 7}`, id, 'n', n)))
  await other.set('s.text', 'x')
  await other.xadd('hivectl:dead:g:s.0', '*', 'n', 0)
  expect((await read('>')).map(({ seq }) => seq)).toEqual(ids)
  expect(await read('s.*', { from: { seq: '2' }, until: { seq: '3-1' } })).toHaveLength(14)
  const outcomes = await store.append(['s.text', 'hivectl:x', 's.0'].map((topic) => message(topic)))
  expect(outcomes).toMatchObject([{ code: 'refused' }, { code: 'usage' }, { stream: 's.0' }])
  await expect(read('s.0', { from: { seq: '9'.repeat(21) } })).rejects.toMatchObject({ code: 'usage' })
})

test('ids compare as pairs of 64-bit numbers', () => {
  const part = fc.oneof(fc.bigInt(0n, 120n), fc.bigInt(0n, 2n ** 64n - 1n))
  return forAll(fc.tuple(part, part, part, part, fc.boolean()), ([a, b, other, d, sameTime]) => {
    const c = sameTime ? a : other
    expect(Math.sign(compareIds(`${a}-${b}`, `${c}-${d}`))).toBe(Math.sign(Number(a - c || b - d)))
  })
})

test('a follower blocks on a connection of its own, and gives it back', async () => {
  const { store, put, other } = await start()
  const reader = await store.read(new TopicPattern('a'), { follow: true })
  const next = reader[Symbol.asyncIterator]().next()
  const clients = async () =>
    (await other.client('LIST')).split('\n').filter((line) => /=hivectl /.test(line))
  await until(async () => (await clients()).some((line) => /flags=b/.test(line)))
  await put('b', 'elsewhere')
  expect(await clients()).toEqual([expect.stringContaining('flags=N'), expect.any(String)])
  await reader.close()
  expect(await next).toMatchObject({ done: true })
  await until(async () => (await clients()).length === 1)
})

test('Ctrl-C ends a blocked read although Redis has stopped answering', async () => {
  const broker = await startRedis()
  const follower = await listening(['listen', 'a', '--from', 'new', '--ping-interval', '1h'], broker)
  broker.process.child.kill('SIGSTOP')
  expect((await follower.stop('SIGINT')).stderr).not.toMatch(/error/i)
})
