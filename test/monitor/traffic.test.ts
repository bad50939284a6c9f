import { describe, expect, test } from 'vitest'
import { compileFilter } from '../../src/lib/monitor/filter.js'
import { MOST_KEPT } from '../../src/lib/monitor/shown.js'
import { Tail } from '../../src/lib/monitor/tail.js'
import { TopicTree } from '../../src/lib/monitor/topics.js'
import { startNats } from '../support/brokers.js'
import { connectionTo, message, textOf } from '../support/connections.js'
import { STORES } from '../support/stores.js'
import { until } from '../support/until.js'
import { drained, inMemory, put } from '../worker/support.js'
import { monitoring } from './support.js'

const texts = (monitor) => monitor.tail.messages.map(textOf)
const numbered = (length, topic = 'a') => Array.from({ length }, (_, index) => message(topic, `${index}`))

describe.each(Object.keys(STORES))('%s', (name) => {
  test("sees each live and stored message once, and none of the broker's workings", async () => {
    const { url } = await STORES[name](['jobs.>'])
    const [monitor, connection] = [await monitoring(url, ['>', 'jobs.run']), await connectionTo(url)]
    await put(connection, 'jobs.run', ['stored'])
    await drained(connection)
    await put(connection, 'jobs.run', ['last stored'])
    await connection.transport.publish([message('_INBOX.x', 'reply'), message('news', 'live')])

    await until(() => texts(monitor).includes('live') && texts(monitor).includes('last stored'))
    expect(texts(monitor).sort()).toEqual(['last stored', 'live', 'stored'])
    expect(monitor.topics.root.messages).toBe(3)
  })
})

test('a topic that is denied does not stop the others, and inboxes show when they are named', async () => {
  const config =
    'authorization {users: [{user: u, password: p, permissions: {subscribe: {deny: "secret.>"}}}]}'
  const [{ url }, login] = [await startNats({ config }), { user: 'u', password: 'p' }]
  const monitor = await monitoring(url, ['secret.>', '_INBOX.x'], login)
  await (await connectionTo(url, login)).transport.publish([message('_INBOX.x', 'reply')])
  await until(() => texts(monitor).includes('reply'))
  expect(monitor.traffic.problems).toMatchObject([{ code: 'denied' }])
})

test('what a slow reader had to discard is counted as lost', async () => {
  const connection = await inMemory()
  const monitor = await monitoring(connection.connector.url, ['big'])
  const large = message('big', Buffer.alloc(2 ** 19))
  await connection.transport.publish(Array(300).fill(large))
  await until(() => monitor.lost + monitor.topics.root.messages === 300)
  expect(monitor.lost).toBeGreaterThan(0)
})

describe('the topic tree', () => {
  test('adds up each branch, and takes rates over the time that passed', () => {
    const tree = new TopicTree('.')
    for (const topic of ['a', 'a.b', 'a.b', 'a.c', 'd']) tree.count(topic, 10)
    tree.sample(2)
    tree.sample(1)
    const a = tree.root.children.get('a')
    expect(a).toMatchObject({ messages: 4, bytes: 40, rate: 1 })
    expect([...a.history(3)]).toEqual([0, 2, 0])
    expect([tree.size, tree.root.messages, a.children.get('b').messages]).toEqual([4, 5, 2])
  })

  test('counts topics beyond its bound together, and loses none', () => {
    const tree = new TopicTree('.')
    for (let index = 0; index < 50_000; index++) tree.count(`a.${index}`, 1)
    expect(tree.size).toBeLessThan(30_001)
    expect(tree.root.children.get('(other topics)').messages + tree.size).toBe(50_000)
  })
})

describe('the tail', () => {
  test('keeps the newest, bounded by count and by bytes', () => {
    const tail = new Tail()
    tail.add(numbered(MOST_KEPT.messages + 7))
    expect(tail.messages.map(textOf)).toEqual(
      numbered(MOST_KEPT.messages + 7)
        .slice(7)
        .map(textOf),
    )
    tail.add([message('a', Buffer.alloc(MOST_KEPT.bytes + 1))])
    expect(tail.messages).toHaveLength(1)
  })

  test('a match outlives a flood, and what was not searched is counted', () => {
    const tail = new Tail()
    tail.add([message('rare')])
    let searched = -1
    tail.filter(({ topic }) => {
      searched++
      // Stands for a filter that is too slow for the traffic.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1)
      return topic === 'rare'
    })
    tail.add(numbered(20_000))
    expect(tail.messages).toMatchObject([{ topic: 'rare' }])
    expect(tail.unsearched).toBeGreaterThan(0)
    expect(tail.unsearched + searched).toBe(20_000)
  })
})

test.each([
  ['ORDERS', true],
  ['münchen', true],
  ['abc==', true],
  ['trace-7', true],
  ['invoice', false],
  ['orders.*', true],
  ['orders.*.x', false],
  ['data.total > `100`', true],
  ['data.total>`200`', false],
  ["data.city=='MÜNCHEN'", true],
  ["starts_with(topic, 'x')", false],
])('the filter %s gives %s', async (text, expected) => {
  const order = message('orders.created', '{"total":150,"city":"MÜNCHEN","sig":"abc=="}', {
    time: 0,
    headers: { Trace: ['trace-7'] },
  })
  expect((await compileFilter(text, '.'))(order)).toBe(expected)
})
