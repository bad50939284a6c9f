import { expect, test } from 'vitest'
import { groupStreams, groupSubjects } from '../../../../src/lib/transport/nats/store/layout.js'
import { startNats } from '../../../support/brokers.js'
import { message } from '../../../support/connections.js'
import { apiTo } from '../../../support/jetstream.js'
import { until } from '../../../support/until.js'
import { clientOf, drain, LONG, peek, take, texts } from '../../store/fixture.js'
import { FAILURE, inspect, NANOS } from './support.js'

const siteOf = (tenant) => ({
  stream: { name: 'JOBS' },
  consumer: `billing@${tenant}`,
  config: { filter_subject: `${tenant}.jobs`, ack_wait: LONG * NANOS, max_deliver: 2 },
})
const ACME = { name: 'billing@acme', dedupeWindow: LONG }

/** Two tenants' declared groups in the domain hub, and a client who may do only what `allowed` lists. */
async function startLockedDown({ api = [], publish = [], subscribe = [] }, inboxPrefix = 'mine') {
  const permissions = {
    publish: [...api.map((operation) => `$JS.API.${operation}`), ...publish],
    subscribe: ['mine.>', ...subscribe],
  }
  const users = [
    { user: 'admin', password: 'p' },
    { user: 'role', password: 'p', permissions },
  ]
  const config = `jetstream { domain: hub }\nauthorization { users: ${JSON.stringify(users)} }`
  const broker = await startNats({ jetstream: true, config })
  const login = (user) => ({ user, password: 'p', jsDomain: 'hub' })
  const adminApi = await apiTo(broker.url, login('admin'))
  const { declare, count } = inspect(adminApi)
  await adminApi.call('STREAM.CREATE.JOBS', { name: 'JOBS', subjects: ['acme.jobs', 'other.jobs'] })
  for (const site of ['acme', 'other'].map(siteOf)) {
    await declare(site.consumer, site.config)
    for (const { config, consumer } of groupStreams(site, ACME)) {
      await adminApi.call(`STREAM.CREATE.${config.name}`, config)
      if (consumer) await declare(consumer.durable_name, consumer, config.name)
    }
  }
  const role = await clientOf(broker, { ...login('role'), inboxPrefix })
  return { admin: await clientOf(broker, login('admin')), role, count }
}

test("the layout's subjects let a member do its whole job, and nothing to another tenant", async () => {
  const { admin, role } = await startLockedDown(groupSubjects(siteOf('acme')))
  await admin.store.append([message('acme.jobs', Buffer.alloc(1_000_000))], { notBefore: Date.now() + 50 })
  const group = await role.join('acme.jobs', ACME)
  await (await take(group))[0].retry(0)
  await (await take(group))[0].deadLetter(FAILURE)
  const { shelf, all } = await role.letters('acme.jobs', ACME.name)
  await shelf.redrive(all)
  await admin.put('acme.jobs', 'plain')
  expect(await drain(group)).toMatchObject([{ attempt: 1 }, { attempt: 1 }])
  await group.handled.add('x')
  expect(await group.handled.has('x')).toBe(true)
  await group.close()

  const denied = { code: 'denied' }
  await expect(role.letters('other.jobs', 'billing@other')).rejects.toMatchObject(denied)
  await expect(role.join('other.jobs', { name: 'billing@other' })).rejects.toMatchObject(denied)
  await admin.put('other.jobs', 'secret')
  await expect(role.read('other.jobs')).rejects.toMatchObject(denied)
  for (const kind of ['DEAD', 'QUEUE']) {
    expect(await role.put(`$HIVECTL.${kind}.JOBS.billing@other`, '')).toMatchObject([denied])
  }
})

test.each(['CONSUMER.MSG.NEXT', '$JS.ACK'])('a member that is denied %s hears of it', async (part) => {
  const { api, publish } = groupSubjects(siteOf('acme'))
  const without = (subjects) => subjects.filter((subject) => !subject.startsWith(part))
  const { admin, role } = await startLockedDown({ api: without(api), publish: without(publish) })
  await admin.put('acme.jobs', 'a')
  const group = await role.join('acme.jobs', ACME)
  const work = async () => (await peek(group))[0]?.ack()
  const error = await until(() => work().catch((error) => error))
  expect(error).toMatchObject({ code: 'denied', message: expect.stringContaining(part) })
})

test('a publisher needs only its topic, and a denied topic fails alone', async () => {
  const { role } = await startLockedDown({ publish: ['acme.>'] })
  const outcomes = await role.store.append(
    ['acme.jobs', 'other.jobs', 'acme.stray'].map((topic) => message(topic)),
  )
  expect(outcomes).toMatchObject([{ seq: '1' }, { code: 'denied' }, { code: 'not_found' }])
})

test('a denied inbox stores nothing, and suggests --inbox-prefix', async () => {
  const { role, count } = await startLockedDown({ publish: ['acme.>'] }, '_INBOX')
  await expect(role.put('acme.jobs', 'a')).rejects.toMatchObject({
    code: 'denied',
    hint: expect.stringContaining('--inbox-prefix'),
  })
  expect(await count()).toBe(0)
})

test('a reader who may create no consumer reads all the same', async () => {
  const { admin, role } = await startLockedDown({
    api: ['STREAM.NAMES', 'STREAM.INFO.JOBS', 'STREAM.MSG.GET.JOBS'],
  })
  await admin.put('acme.jobs', 'a', 'b')
  expect(texts(await role.read('acme.jobs'))).toEqual(['a', 'b'])
})
