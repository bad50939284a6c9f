import { describe, expect, test } from 'vitest'
import { TopicPattern } from '../../../../src/lib/message/topic.js'
import { groupKeys, patternKeys, topicKeys } from '../../../../src/lib/transport/redis/store/layout.js'
import { message, transportTo } from '../../../support/connections.js'
import { redisUser } from '../../../support/redis.js'
import { until } from '../../../support/until.js'
import { clientOf, drain, LONG, numbered, peek, SHORT, take, texts } from '../../store/fixture.js'
import { start } from './support.js'

const POISON = { attempts: 1, error: 'cut in half: \ud83d' }
const OPTIONS = { name: 'billing', ackWait: LONG, maxUnacked: 10 }

test('a group is shared with another program, whose abandoned entries are reclaimed', async () => {
  const { put, join, other } = await start()
  await other.xgroup('CREATE', 'a', 'billing', '0', 'MKSTREAM')
  await put('a', 'done', 'abandoned', 'ours')
  const [[, [[done]]]] = await other.xreadgroup('GROUP', 'billing', 'python', 'COUNT', 2, 'STREAMS', 'a', '>')
  await other.xack('a', 'billing', done)
  const group = await join('a', { ackWait: SHORT })
  const deliveries = await drain(group)
  expect(new Set(texts(deliveries))).toEqual(new Set(['abandoned', 'ours']))
  expect(deliveries[texts(deliveries).indexOf('abandoned')].attempt).toBe(2)
  await group.close()
  expect((await other.xinfo('CONSUMERS', 'a', 'billing')).map(([, name]) => name)).toEqual(['python'])
  expect((await other.keys('*')).sort()).toEqual(['a', 'hivectl:group:billing:a'])
})

test('trimming takes no running, retried or dead message', async () => {
  const { put, join, letters, other } = await start()
  const group = await join('a')
  await put('a', 'kept alive', 'retried', 'dead')
  const taken = await take(group, 3)
  await other.xtrim('a', 'MAXLEN', 0)
  await taken[0].keepAlive()
  await Promise.all([taken[0].release(), taken[1].retry(1), taken[2].deadLetter(POISON)])
  const { shelf, all } = await letters('a')
  await shelf.redrive(all)
  expect(texts(await drain(group)).sort()).toEqual(['dead', 'kept alive', 'retried'])
})

test("the loss of a dead member's trimmed entry is told", async () => {
  const { transport, put, join, other } = await start()
  await put('a', 'x')
  const group = await join('a', { ackWait: SHORT })
  await take(group)
  await other.xtrim('a', 'MAXLEN', 0)
  expect(await drain(group)).toEqual([])
  expect(transport.notices).toMatchObject([{ message: expect.stringContaining('lost 1 message') }])
})

test('a member whose message was reclaimed can no longer retry it or give it up', async () => {
  const { put, join, letters } = await start()
  await put('a', 'x')
  const group = await join('a', { ackWait: SHORT })
  const [[first], [second], [third]] = [await take(group), await take(group), await take(group)]
  await Promise.all([first.deadLetter(POISON), second.retry(LONG)])
  expect((await letters('a')).all).toEqual([])
  expect((await take(group))[0].attempt).toBe(third.attempt + 1)
})

test('messages that fall due together keep their order', async () => {
  const { store, join } = await start()
  const sent = numbered(1200)
  const messages = sent.map((text) => message('a', text))
  const group = await join('a', { maxUnacked: 2000 })
  await store.append(messages, { notBefore: Date.now() + SHORT })
  expect(texts(await take(group, sent.length))).toEqual(sent)
})

test("a wildcard group that started at new gets later streams whole, and keeps the first member's settings", async () => {
  const { put, join } = await start()
  await put('s.old', 'before')
  await (await join('s.*', { from: 'new' })).close()
  await put('s.later', 'while away')
  const group = await join('s.*', { from: 'new', ackWait: SHORT })
  expect(group.ackWait).toBe(LONG)
  await put('s.latest', 'while here')
  expect(texts(await take(group, 2)).sort()).toEqual(['while away', 'while here'])
  expect(await peek(group)).toEqual([])
})

test.each(['s.a', 's.*'])('a member on %s goes on after Redis has lost everything', async (topic) => {
  const { put, join, other } = await start()
  await put('s.a', 'before')
  const group = await join(topic)
  await drain(group)
  await other.flushall()
  await peek(group)
  await put('s.a', 'after')
  expect(texts(await take(group))).toEqual(['after'])
})

test("dead letters have their own sequence across topics, and a broadcast member's are redriven to it", async () => {
  const { put, join, letters, other } = await start()
  const group = await join('s.*', { broadcast: true })
  await Promise.all(numbered(20).map((n) => put(`s.${n}`, n)))
  await Promise.all((await take(group, 20)).map((delivery) => delivery.deadLetter(POISON)))
  const { shelf, all } = await letters('s.*')
  expect(new Set(all.map(({ seq }) => seq)).size).toBe(20)
  await shelf.redrive([all[3]])
  expect((await drain(group)).map((delivery) => delivery.message)).toEqual([all[3].message])
  expect(await other.xinfo('GROUPS', 's.0')).toEqual([])
})

describe('with autoCreate off', () => {
  const storeAt = async ({ url }) => (await transportTo(url)).capabilities.store({ autoCreate: false })

  test('nothing is created, and all that is missing is listed', async () => {
    const { broker, put, other } = await start()
    await Promise.all(['s.a', 's.b', 's.c'].map((topic) => put(topic, 'x')))
    await other.xgroup('CREATE', 's.b', 'billing', '0')
    const store = await storeAt(broker)
    await expect(store.join(new TopicPattern('s.*'), OPTIONS)).rejects.toMatchObject({
      code: 'not_found',
      message: expect.stringMatching(/: group billing on stream s.a, group billing on stream s.c$/),
    })
    for (const topic of ['t', 't.*']) {
      await expect(store.join(new TopicPattern(topic), OPTIONS)).rejects.toThrow(`on stream ${topic}`)
    }
    const sent = [message('t'), message('t', '', { headers: { 'Nats-Msg-Id': ['1'] } })]
    expect(await store.append(sent)).toMatchObject([{ code: 'not_found' }, { code: 'not_found' }])
    expect(texts(await drain(await store.join(new TopicPattern('s.b'), OPTIONS)))).toEqual(['x'])
    expect((await other.keys('*')).sort()).toEqual(['s.a', 's.b', 's.c'])
  })

  test('a later stream without the group is named, and joined once it has it', async () => {
    const { broker, put, join, other } = await start()
    await (await join('s.*')).close()
    const transport = await transportTo(broker.url)
    const store = await transport.capabilities.store({ autoCreate: false })
    const group = await store.join(new TopicPattern('s.*'), OPTIONS)
    await put('s.b', 'x')
    await until(async () => (await peek(group)) && transport.notices.length > 0)
    await other.xgroup('CREATE', 's.b', 'billing', '0')
    expect(texts(await take(group))).toEqual(['x'])
    expect(transport.notices).toMatchObject([{ message: expect.stringContaining('Leaving out s.b') }])
  })
})

test('the documented permissions are enough for a group that exists, and confine a user to its topics', async () => {
  const { broker, other } = await start()
  const commands = `xadd eval time hget hset hdel zadd zrem zscore zrangebyscore pttl pexpire xrange xrevrange xread
    get hincrby zcard zremrangebyscore persist xreadgroup xack xpending xclaim xdel xtrim xinfo scan`
  const own = { ...topicKeys('t.*'), ...groupKeys('billing', 't.*'), ...patternKeys('billing', 't.*') }
  const rules = [
    ...commands.split(/\s+/).map((name) => `+${name}`),
    ...['t.*', ...Object.values(own)].map((key) => `~${key}`),
  ]
  const { store, put, read, join, letters } = await clientOf({
    url: await redisUser(broker.url, 'app', rules.join(' ')),
  })
  await expect(join('t.a')).rejects.toThrow(
    'group billing on stream t.a does not exist, and this user cannot',
  )
  await other.xgroup('CREATE', 't.a', 'billing', '0', 'MKSTREAM')

  const group = await join('t.*', { dedupeWindow: LONG, deadLetterRetention: LONG })
  await store.append([message('t.a', 'x', { headers: { 'Nats-Msg-Id': ['1'] } })])
  const [first] = await take(group)
  await first.keepAlive()
  await first.retry(1)
  await (await take(group))[0].deadLetter(POISON)
  const { shelf, all } = await letters('t.*')
  await shelf.redrive(all)
  expect(texts(await drain(group))).toEqual(['x'])
  await group.handled.add('1')
  expect(await group.handled.has('1')).toBe(true)

  const denied = { code: 'denied', message: expect.stringContaining('u.a') }
  expect(await put('u.a', 'x')).toMatchObject([denied])
  for (const attempt of [read, join, letters]) await expect(attempt('u.a')).rejects.toMatchObject(denied)
  await expect(letters('t.a', 'shipping')).rejects.toMatchObject({ code: 'denied' })
})
