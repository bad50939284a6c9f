import { describe, expect, test } from 'vitest'
import { openBucket } from '../../src/lib/kv/open.js'
import { formatRecord } from '../../src/lib/message/record.js'
import { TopicPattern } from '../../src/lib/message/topic.js'
import { StreamBrowser } from '../../src/lib/monitor/browser.js'
import { checkLag } from '../../src/lib/monitor/check.js'
import { readLetters, settleLetters } from '../../src/lib/monitor/dead-letters.js'
import { startNats } from '../support/brokers.js'
import { connectionTo, message, textOf } from '../support/connections.js'
import { addStream, apiTo } from '../support/jetstream.js'
import { redisClient, redisUser } from '../support/redis.js'
import { STORES } from '../support/stores.js'
import { until } from '../support/until.js'
import { put } from '../worker/support.js'
import { snapshotOf, troubled } from './support.js'

const HOUR = 3_600_000

describe.each(Object.keys(STORES))('%s', (name) => {
  const open = async (patterns = ['jobs.>']) => connectionTo((await STORES[name](patterns)).url)
  const groupOf = async (connection) => (await snapshotOf(connection)).groups[0]

  async function joined(connection, options) {
    const store = await connection.store()
    const group = await store.join(new TopicPattern('jobs.run'), {
      name: 'billing',
      ackWait: HOUR,
      maxUnacked: 10,
      ...options,
    })
    const next = async () => await until(async () => (await group.fetch(1, connection.closing))[0])
    return { store, group, next }
  }

  test("counts a group's backlog and dead letters, and hides what hivectl keeps", async () => {
    const connection = await open()
    await (await openBucket(connection, 'locks', {})).put('a', Buffer.from('1'))
    await troubled(connection, { dead: ['a', 'x'.repeat(700_000)] })
    const before = Date.now()
    await put(connection, 'jobs.run', ['c', 'd', 'e'])
    const after = Date.now()

    const { streams, groups } = await snapshotOf(connection)
    expect(streams).toMatchObject([{ messages: 5 }])
    expect(groups).toMatchObject([{ group: 'billing', pending: 3, unacked: 0, delayed: 0, deadLetters: 2 }])
    expect(groups[0].dueSince).toBeGreaterThanOrEqual(before)
    expect(groups[0].dueSince).toBeLessThanOrEqual(after)
    expect(await snapshotOf(connection, ['other.>'])).toEqual({ streams: [], groups: [] })
  })

  test('an unacknowledged message lags, and one that comes again is redelivered', async () => {
    const connection = await open()
    const { next, group } = await joined(connection)
    await put(connection, 'jobs.run', ['a'])
    const first = await next()
    expect(await groupOf(connection)).toMatchObject({
      pending: 0,
      unacked: 1,
      redelivered: 0,
      maxUnacked: 10,
      dueSince: first.message.time,
    })

    await first.retry(0)
    const second = await next()
    expect(await groupOf(connection)).toMatchObject({ pending: 0, unacked: 1, redelivered: 1 })
    await second.ack()
    await until(() => group.isDrained())
    expect(await groupOf(connection)).toMatchObject({ pending: 0, unacked: 0, redelivered: 0, lag: 0 })
  })

  test('a delayed message is neither lag nor unacknowledged, and hides no lag behind it', async () => {
    const connection = await open()
    const { store, next } = await joined(connection)
    await store.append([message('jobs.run', 'later')], { notBefore: Date.now() + HOUR })
    expect((await groupOf(connection)).lag).toBe(0)
    await put(connection, 'jobs.run', ['now'])
    expect((await groupOf(connection)).dueSince).toBeLessThanOrEqual(Date.now())

    await (await next()).ack()
    await expect
      .poll(() => groupOf(connection), { timeout: 40_000 })
      .toMatchObject({ pending: 0, unacked: 0, delayed: 1, lag: 0 })
  })

  test('a redriven dead letter is pending again, and a deleted one is gone', async () => {
    const connection = await open()
    await troubled(connection, { dead: ['a', 'b', 'c'] })
    const read = async () => readLetters(connection, (await snapshotOf(connection)).groups)
    const [a, b] = await read()

    expect([await settleLetters([a], 'redrive'), await settleLetters([a, b], 'purge')]).toEqual([1, 1])
    expect(await groupOf(connection)).toMatchObject({
      pending: 1,
      unacked: 0,
      deadLetters: 1,
      dueSince: a.message.time,
    })
    expect(await read()).toMatchObject([{ error: expect.stringContaining('cannot bill c') }])
  })

  test('dead letters of broadcasting members are counted after they have gone', async () => {
    const connection = await open()
    const { next, group } = await joined(connection, { broadcast: true })
    await put(connection, 'jobs.run', ['a'])
    await (await next()).deadLetter({ attempts: 1, error: 'no' })
    await group.close()
    const { groups } = await snapshotOf(connection)
    expect(groups).toMatchObject([{ group: 'billing', deadLetters: 1 }])
    expect(await readLetters(connection, groups)).toHaveLength(1)
  })

  test('a tenant sees its own messages, groups and dead letters alone', async () => {
    const { url } = await STORES[name](['acme.>', 'zeta.>'])
    const [acme, zeta] = await Promise.all(['acme', 'zeta'].map((tenant) => connectionTo(url, { tenant })))
    await troubled(acme, { dead: ['ours'], pending: ['ours too'] })
    await troubled(zeta, { dead: ['theirs', 'theirs'] })

    const { streams, groups } = await snapshotOf(acme)
    expect(streams).toMatchObject([{ messages: 2 }])
    expect(groups).toMatchObject([{ group: 'billing', pending: 1, deadLetters: 1 }])
    expect(JSON.stringify([streams, groups])).not.toContain('zeta')
    expect((await readLetters(acme, groups)).map((letter) => textOf(letter.message))).toEqual(['ours'])
    const browser = new StreamBrowser(acme, streams[0].name)
    await browser.readNewest()
    expect(browser.messages.map(textOf)).toEqual(['ours', 'ours too'])

    const operator = await connectionTo(url)
    const all = (await snapshotOf(operator)).groups
    expect(all.map(({ group }) => group)).toEqual(['billing@acme', 'billing@zeta'])
    expect(await readLetters(operator, all)).toHaveLength(3)
  })

  test('browsing goes back from the end, page by page', async () => {
    const connection = await open()
    const texts = Array.from({ length: 230 }, (_, index) => `${index}`)
    await (await connection.store()).append(texts.map((text) => message('jobs.run', text)))
    const browser = new StreamBrowser(connection, (await snapshotOf(connection)).streams[0].name)
    await browser.readNewest()
    expect(browser.messages.map(textOf)).toEqual(texts.slice(-100))
    while (browser.hasOlder) await browser.readOlder()
    expect(browser.messages.map(textOf)).toEqual(texts)
  })
})

describe('on JetStream', () => {
  test("browsing finds a tenant's messages behind a long run of another's", async () => {
    const { url } = await STORES.jetstream(['acme.jobs', 'zeta.jobs'])
    const acme = await connectionTo(url, { tenant: 'acme' })
    const run = (topic, length) => Array.from({ length }, (_, index) => message(topic, `${index}`))
    await (await acme.store()).append([...run('acme.jobs', 900), ...run('zeta.jobs', 1600)])
    const browser = new StreamBrowser(acme, 'JOBS')
    await browser.readNewest()
    expect(browser.messages.map(textOf)).toEqual(run('', 900).slice(-100).map(textOf))
  })

  test("another program's consumer lags by its own filter and start, and a temporary one is no group", async () => {
    const { url } = await STORES.jetstream(['jobs.>'])
    const [api, connection] = [await apiTo(url), await connectionTo(url)]
    const create = (config) =>
      api.call(`CONSUMER.DURABLE.CREATE.JOBS.${config.durable_name}`, {
        stream_name: 'JOBS',
        config: { ack_policy: 'explicit', ...config },
      })
    await put(connection, 'jobs.old', ['a'])
    await create({ durable_name: 'filtered', filter_subject: 'jobs.new' })
    await create({ durable_name: 'late', deliver_policy: 'new' })
    await api.call('CONSUMER.CREATE.JOBS', {
      stream_name: 'JOBS',
      config: { ack_policy: 'none', inactive_threshold: HOUR * 1e6 },
    })
    const before = Date.now()
    await put(connection, 'jobs.new', ['b'])

    const { groups } = await snapshotOf(connection)
    expect(groups).toMatchObject([
      { group: 'filtered', pending: 1 },
      { group: 'late', pending: 1 },
    ])
    for (const { dueSince } of groups) expect(dueSince).toBeGreaterThanOrEqual(before)
  })

  test('a lag that may not be read is unknown, and fails a limit on it', async () => {
    const users = `{user: ops, password: p, permissions: {publish: {deny: "$JS.API.STREAM.MSG.GET.>"}}}, {user: admin, password: p}`
    const { url } = await startNats({
      jetstream: true,
      config: `no_auth_user: admin\nauthorization {users: [${users}]}`,
    })
    await addStream(url, 'JOBS', ['jobs.>'])
    await troubled(await connectionTo(url), { pending: ['a'] })
    const ops = await connectionTo(url, { user: 'ops', password: 'p' })

    const { snapshot, breaches } = await checkLag(ops, ['>'], { maxPending: 0 })
    expect(snapshot.groups).toMatchObject([{ pending: 1, lag: undefined }])
    expect(breaches).toEqual(['JOBS/billing has 1 pending (limit 0)'])
    await expect(checkLag(ops, ['>'], { maxLag: HOUR })).rejects.toMatchObject({ code: 'denied' })
  })
})

test('on Redis, reading is permission enough, and an id that is no time can be shown', async () => {
  const { url } = await STORES.redis()
  await troubled(await connectionTo(url), { dead: ['a'], pending: ['b'] })
  await redisClient(url).xadd('odd', '99999999999999999-0', 'a', 'b')
  const ops = await connectionTo(await redisUser(url, 'ops', '+@read +@connection ~*'))
  expect((await snapshotOf(ops)).groups).toMatchObject([{ pending: 1, deadLetters: 1 }])
  const browser = new StreamBrowser(ops, 'odd')
  await browser.readNewest()
  expect(formatRecord(browser.messages[0])).toContain('"time":"9999-')
})
