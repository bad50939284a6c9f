import { beforeAll, describe, expect, test } from 'vitest'
import { listen } from '../../../src/lib/bus/listen.js'
import { publish, storeWire } from '../../../src/lib/bus/publish.js'
import { replay } from '../../../src/lib/bus/replay.js'
import { answerAll } from '../../../src/lib/bus/reply.js'
import { request } from '../../../src/lib/bus/request.js'
import { openBucket } from '../../../src/lib/kv/open.js'
import { applyTopology } from '../../../src/lib/provision/apply.js'
import { adminOf } from '../../../src/lib/provision/plan.js'
import { labelOf } from '../../../src/lib/transport/admin.js'
import { DeadLetterQueue } from '../../../src/lib/worker/dead-letters.js'
import { collect, message, textOf } from '../../support/connections.js'
import { until } from '../../support/until.js'
import { gather } from '../../transport/store/fixture.js'
import { deadLetters, drained, failing, put, warningsOf, working } from '../../worker/support.js'
import { topologyOf } from '../support.js'
import { LOCKED, logIn, ODD_ROLES, ODD_TOPICS, rulesOf } from './support.js'

export const SHOP = `
defaults: {consumers: {dead_letter: true}}
streams:
  ORDERS:
    subjects: [orders.created, orders.paid]
    consumers:
      billing: {filter_subject: orders.created, max_deliver: 5, dedupe_window: 1h}
      shipping: {filter_subject: orders.paid}
  INVOICES: {subjects: [invoices.>], consumers: {mailer: {}}}
  PAYROLL: {subjects: [payroll.run]}
buckets: {locks: {ttl: 10m}, salaries: {}}
roles:
  shop: {publish: [orders.*, news.>], request: [prices.get, orders.paid], read_buckets: [locks]}
  pricing: {reply: [prices.get]}
  billing: {consume: [ORDERS/billing], publish: [invoices.>], write_buckets: [locks]}
  shipping: {consume: [ORDERS/shipping]}
  mailer: {consume: [INVOICES/mailer]}
  audit: {subscribe: [news.>], read_streams: [INVOICES]}
`

const BILLING = { topic: 'orders.created', group: 'billing' }
const refused = (attempt) => expect(attempt).rejects.toMatchObject({ code: 'denied' })
const stored = async (connection, topic) => (await gather(await replay(connection, [topic], {}))).map(textOf)

/** Holds a format's rules against a real broker. `binary()` may give another nats-server. */
export function describeRoles(format, binary = () => undefined) {
  let rules
  const startBroker = () => LOCKED[format](rules, binary())

  /** Resolves to the way to log in, once the topology is there with a first invoice in it. */
  async function provisioned(choice) {
    const { url } = await startBroker()
    const admin = await logIn(url, SHOP, 'admin')
    await put(admin, 'invoices.created', ['first'])
    await applyTopology(admin, topologyOf(SHOP))
    return (user, more) => logIn(url, SHOP, user, { ...choice, ...more })
  }

  beforeAll(async () => {
    rules = await rulesOf(format, SHOP)
  })

  describe.each([true, false])('with auto_create %s, a role', (autoCreate) => {
    let as
    beforeAll(async () => {
      as = await provisioned({ autoCreate })
    })

    test('publishes and listens live', async () => {
      const news = await collect((await as('audit')).transport, 'news.>')
      await publish(await as('shop'), message('news.sale', 'today'))
      expect((await news.first(1)).map(textOf)).toEqual(['today'])
    })

    test('answers requests from a role, and from a user who has none', async () => {
      const pricing = await as('pricing')
      void answerAll(pricing, await listen(pricing, ['prices.get'], undefined), () => message('', '9'), 1)
      for (const user of ['shop', 'admin']) {
        expect(textOf(await request(await as(user), message('prices.get'), { timeout: 30_000 }))).toBe('9')
      }
    })

    test('answers a stored request as a worker', async () => {
      await working(await as('shipping'), () => message('', 'sent'), {
        topic: 'orders.paid',
        group: 'shipping',
      })
      const options = { persistent: true, timeout: 30_000 }
      expect(textOf(await request(await as('shop'), message('orders.paid'), options))).toBe('sent')
    })

    test('works: delays, retries, drops repeats, dead-letters, redrives and purges', async () => {
      const [shop, billing] = [await as('shop'), await as('billing')]
      await put(shop, 'orders.created', ['good', 'again'], { headers: { 'Nats-Msg-Id': ['7'] } })
      await put(shop, 'orders.created', ['flaky', 'bad', 'worse'])
      await storeWire(shop, message('orders.created', 'late'), { notBefore: Date.now() + 200 })
      const handler = ({ attempt }, text) => {
        if (['bad', 'worse'].includes(text) || (text === 'flaky' && attempt === 1)) failing()
      }
      const options = { ...BILLING, attempts: 2, dedupeWindow: 3_600_000 }
      const { seen } = await drained(billing, handler, options)
      expect(seen.toSorted()).toEqual(['bad', 'bad', 'flaky', 'flaky', 'good', 'late', 'worse', 'worse'])

      const queue = await DeadLetterQueue.open(billing, 'orders.created', 'billing')
      const seqsOf = (text) => queue.find({ filter: (letter) => textOf(letter) === text })
      expect(await queue.redrive(await seqsOf('bad'))).toBe(1)
      expect(await queue.purge(await seqsOf('worse'))).toBe(1)
      expect((await drained(billing, () => {}, options)).seen).toEqual(['bad'])
      expect(await deadLetters(billing, 'orders.created')).toEqual([])
      expect(warningsOf(billing) + warningsOf(shop)).toBe('')
    })

    test('replays, follows and works on a wildcard', async () => {
      const audit = await as('audit')
      const follower = await replay(audit, ['invoices.>'], { from: 'new', follow: true })
      await put(await as('billing'), 'invoices.created', ['second'])
      for await (const batch of follower) {
        expect(batch.map(textOf)).toEqual(['second'])
        break
      }
      expect(await stored(audit, 'invoices.>')).toEqual(['first', 'second'])
      const { seen } = await drained(await as('mailer'), () => {}, { topic: 'invoices.>', group: 'mailer' })
      expect(seen).toEqual(['first', 'second'])
    })

    test('writes, reads, lists and watches a bucket', async () => {
      const [writer, reader] = [
        await openBucket(await as('billing'), 'locks'),
        await openBucket(await as('shop'), 'locks'),
      ]
      await writer.put('order.7', Buffer.from('mine'))
      expect(Buffer.from((await reader.get('order.7')).value).toString()).toBe('mine')
      expect(await reader.keys('order.*')).toEqual(['order.7'])
      const watch = await reader.watch()
      await writer.delete('order.7')
      for await (const changes of watch) {
        expect(changes).toMatchObject([{ key: 'order.7', value: undefined }])
        break
      }
    })
  })

  describe('a role is refused', () => {
    let as
    beforeAll(async () => {
      as = await provisioned()
    })

    test('another topic and another stream', async () => {
      const [billing, audit] = [await as('billing'), await as('audit')]
      await refused(publish(billing, message('orders.created')))
      await refused(storeWire(billing, message('payroll.run')))
      await refused(listen(billing, ['invoices.created']))
      await refused(stored(billing, 'payroll.run'))
      await refused(stored(billing, 'invoices.created'))
      await refused(stored(audit, 'orders.created'))
      await refused(publish(audit, message('news.sale')))
    })

    test("another group's messages and dead letters", async () => {
      const billing = await as('billing')
      await refused(working(billing, () => {}, { topic: 'orders.paid', group: 'shipping' }))
      await refused(deadLetters(billing, 'orders.paid', 'shipping'))
      await refused(deadLetters(await as('shipping'), 'orders.created', 'billing'))
    })

    test('another bucket, and writing to one that it only reads', async () => {
      const shop = await as('shop')
      await refused(openBucket(shop, 'salaries'))
      const locks = await openBucket(shop, 'locks')
      await refused(locks.put('a', Buffer.from('1')))
      await refused(locks.delete('a'))
    })

    test('another inbox', async () => {
      const pricing = await as('pricing')
      for (const topic of ['_INBOX_shop.>', '_INBOX_shop.abc', '_INBOX.>'])
        await refused(listen(pricing, [topic]))
      await refused(publish(pricing, message('_INBOX_billing.abc')))
      await refused(request(await as('shop', { inboxPrefix: '_INBOX' }), message('prices.get')))
    })

    test.each(['shop', 'billing', 'audit'])('creating, deleting or purging anything, as %s', async (user) => {
      const [theirs, role] = [await adminOf(await as('admin')), await adminOf(await as(user))]
      const labels = async () => (await theirs.list()).map(labelOf).sort()
      const before = await labels()
      const { resources } = await theirs.layout(topologyOf(SHOP))
      for (const resource of resources) {
        await refused(role.perform({ action: 'delete', resource }))
        await refused(role.perform({ action: 'create', resource: { ...resource, name: 'new' } }))
        if (resource.kind === 'stream') await refused(role.purge(resource.name))
      }
      expect(resources.map(({ kind }) => kind)).toEqual(expect.arrayContaining(['stream', 'group', 'bucket']))
      expect(await labels()).toEqual(before)
    })
  })

  test('before provisioning, a role is told all that it lacks', async () => {
    const { url } = await startBroker()
    const careful = await logIn(url, SHOP, 'billing', { autoCreate: false })
    const error = await working(careful, () => {}, BILLING).catch((failure) => failure)
    expect(error.code).toBe('not_found')
    expect(error.message).toMatch(/group \S+\/billing[\s\S]+bucket locks/)
    const hopeful = await logIn(url, SHOP, 'billing')
    await expect(openBucket(hopeful, 'locks')).rejects.toMatchObject({ code: 'not_found' })
    await until(() => /may not create them: .*bucket locks/.test(warningsOf(hopeful)))
  })

  test('odd topics are granted as written, and nobody gets in without a login', async () => {
    const { url } = await LOCKED[format](await rulesOf(format, ODD_ROLES), binary())
    const odd = await logIn(url, ODD_ROLES, 'odd')
    for (const topic of ODD_TOPICS) {
      const heard = await collect(odd.transport, topic)
      await publish(odd, message(topic))
      await heard.first(1)
    }
    for (const topic of ['a', 'b', 'xy', '(br']) await refused(publish(odd, message(topic)))
    await expect(logIn(url, ODD_ROLES, undefined, { password: undefined })).rejects.toMatchObject({
      code: 'auth',
    })
  })
}
