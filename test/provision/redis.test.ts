import { expect, test } from 'vitest'
import { openBucket } from '../../src/lib/kv/open.js'
import { TopicPattern } from '../../src/lib/message/topic.js'
import { exportTopology, toYaml } from '../../src/lib/provision/export.js'
import { scriptFor } from '../../src/lib/provision/plan.js'
import { listStreams } from '../../src/lib/provision/streams.js'
import { startRedis } from '../support/brokers.js'
import { connectionTo } from '../support/connections.js'
import { Running } from '../support/process.js'
import { redisClient } from '../support/redis.js'
import { provisioner } from './support.js'

const ORDERS = `
streams:
  ORDERS:
    subjects: [orders.>]
    max_age: 14d
    replicas: 3
    consumers:
      billing: {filter_subject: orders.created, ack_wait: 7s, max_deliver: 5, dead_letter: true}
      audit: {deliver_policy: new, max_ack_pending: unlimited}
queues:
  emails: {priorities: [high]}
buckets:
  locks: {ttl: 10m, history: 5, max_value_size: unlimited}`

async function redis() {
  const { url } = await startRedis()
  const client = await redisClient(url)
  const groups = async (key) => (await client.xinfo('GROUPS', key)).map(([, name]) => name)
  return { ...(await provisioner(url)), client, groups }
}

test('makes streams and groups, and names what Redis lacks', async () => {
  const { apply, changes, client, groups } = await redis()
  const { unsupported } = await apply(ORDERS)
  expect(await groups('orders.created')).toEqual(['audit', 'billing'])
  expect([await client.type('emails.high'), await groups('emails.high')]).toEqual(['stream', []])
  expect(unsupported.map(({ resource, settings }) => [resource, ...settings])).toEqual([
    ['stream ORDERS', 'the wildcard orders.>'],
    ['stream ORDERS', 'max_age', 'num_replicas'],
    ['group ORDERS/billing', 'max_deliver'],
    ['bucket locks', 'history'],
  ])
  expect(await changes(ORDERS, { prune: true })).toEqual([])
})

test('a worker that may create nothing joins the group, and goes by its settings', async () => {
  const { apply, url, client } = await redis()
  await apply(ORDERS)
  await client.xadd('orders.created', '*', 'data', 'x')
  await apply(ORDERS.replace('7s', '9s'))
  const store = await (await connectionTo(url, { autoCreate: false })).store()
  const group = await store.join(new TopicPattern('orders.created'), {
    name: 'billing',
    ackWait: 1000,
    maxUnacked: 5,
  })
  expect(group.ackWait).toBe(9000)
  expect(await group.fetch(5, new AbortController().signal)).toHaveLength(1)
})

test('a stream that appears under a wildcard is declared, and its group misses nothing', async () => {
  const { apply, changes, client, connection } = await redis()
  await client.xadd('orders.old', '1-1', 'data', 'x')
  await apply(ORDERS)
  await client.xadd('orders.paid', '*', 'data', 'x')
  expect(await changes(ORDERS, { prune: true })).toEqual(['create group orders.paid/audit'])
  await apply(ORDERS)
  const pending = Object.fromEntries(
    (await listStreams(connection)).map(({ name, groups }) => [name, groups[0]?.state.pending]),
  )
  expect(pending).toMatchObject({ 'orders.old': 0, 'orders.paid': 1 })
})

test('pruning leaves dead letters, and whatever is not a stream', async () => {
  const { apply, client, groups } = await redis()
  await apply('streams: {a: {consumers: {g: {ack_wait: 1s}}}, b: {}}')
  await client.xadd('hivectl:dead:g:a', '*', 'data', 'x')
  await client.xadd('not a topic', '*', 'data', 'x')
  await client.set('session', 'x')
  const { undeclared } = await apply('streams: {a: {}}', { prune: true })
  expect(undeclared.map(({ owner }) => owner)).toEqual(['group a/g', 'another program'])
  expect((await client.keys('*')).sort()).toEqual(['a', 'hivectl:dead:g:a', 'not a topic', 'session'])
  expect(await groups('a')).toEqual([])
})

test('the export has an empty plan, whatever the keys are called', async () => {
  const { apply, changes, client, connection } = await redis()
  await apply(ORDERS)
  await client.xgroup('CREATE', 'orders_created', 'py.worker', '0', 'MKSTREAM')
  const exported = await exportTopology(connection)
  expect(exported.omissions).toEqual([expect.stringContaining('group orders_created/py.worker')])
  expect(Object.keys(exported.sections.streams)).toHaveLength(4)
  expect(await changes(toYaml(exported))).toEqual([])
})

test('the script, run with redis-cli, gives an empty plan', async () => {
  const { plan, changes, connection, url } = await redis()
  const yaml = ORDERS.replaceAll('orders.', "it's$(x).")
  const run = await new Running('sh', ['-s', '--', '-u', url], {
    input: await scriptFor(connection, await plan(yaml)),
  }).ended
  expect(run.code, run.stderr).toBe(0)
  expect(await changes(yaml)).toEqual([])
})

test("a bucket's update keeps its values and its other settings, and pruning removes all its keys", async () => {
  const { apply, changes, client, connection } = await redis()
  await apply('buckets: {b: {ttl: 1h, max_value_size: unlimited}}')
  const bucket = await openBucket(connection, 'b')
  await bucket.put('key', Buffer.from('value'))
  await apply('buckets: {b: {description: new}}')
  expect(await changes('buckets: {b: {ttl: 1h, description: new}}', { prune: true })).toEqual([])
  expect(await bucket.has('key')).toBe(true)
  await apply('buckets: {}', { prune: true })
  expect(await client.keys('*')).toEqual([])
})

test('several applies at once all succeed', async () => {
  const { url, groups } = await redis()
  const all = await Promise.all([1, 2, 3].map(() => provisioner(url)))
  await Promise.all(all.map(({ apply }) => apply(ORDERS)))
  expect(await groups('emails')).toEqual([])
})

test('counts a backlog that Redis cannot work out', async () => {
  const { apply, client, connection } = await redis()
  await apply('streams: {a: {consumers: {g: {}}}}')
  for (const id of ['1-1', '1-2', '1-3', '1-4']) await client.xadd('a', id, 'data', 'x')
  await client.xreadgroup('GROUP', 'g', 'c', 'COUNT', 1, 'STREAMS', 'a', '>')
  await client.xdel('a', '1-3')
  expect((await listStreams(connection))[0].groups[0].state).toEqual({ pending: 2, unacked: 1 })
})
