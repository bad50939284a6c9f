import { expect, test } from 'vitest'
import { startNats, startRedis } from '../support/brokers.js'
import { message } from '../support/connections.js'
import { redisUser } from '../support/redis.js'
import { configured, jetStream, provisioner } from './support.js'

const YAML = `
streams:
  A: {subjects: [a], max_msgs: 5, consumers: {g: {}}}
  B: {subjects: [b], consumers: {h: {}}}
buckets:
  locks:`

async function stores(connection, topic) {
  const [receipt] = await (await connection.store()).append([message(topic)])
  return receipt.seq !== undefined
}

test('creates what is missing on first use of the store, and changes nothing that exists', async () => {
  const nats = await jetStream()
  await nats.apply('streams: {A: {subjects: [a], max_msgs: 9}, OTHER: {}}')
  const connections = await Promise.all([1, 2].map(() => configured(nats.url, YAML)))
  expect(await nats.stream('B')).toBeUndefined()
  expect(await Promise.all(connections.map((connection) => stores(connection, 'b')))).toEqual([true, true])
  expect(await nats.changes(YAML, { prune: true })).toEqual(['update stream A', 'delete stream OTHER'])
})

test.each([
  ['NATS', () => startNats({ jetstream: true }), ['group A/g', 'stream B', 'group B/h', 'bucket locks']],
  ['Redis', startRedis, ['group a/g', 'stream b', 'group b/h', 'bucket locks']],
])(
  'without auto_create, %s gets nothing and the error lists all that is missing',
  async (_, start, missing) => {
    const { url } = await start()
    const admin = await provisioner(url)
    await admin.apply('streams: {A: {subjects: [a], max_msgs: 5}}')
    const connection = await configured(url, YAML, { autoCreate: false })
    const error = await connection.store().catch((error) => error)
    expect([error.code, ...error.message.split('\n  ').slice(1)]).toEqual(['not_found', ...missing])
    expect(await admin.changes(YAML)).toEqual(missing.map((label) => `create ${label}`))

    await admin.apply(YAML)
    expect(await stores(connection, 'b')).toBe(true)
  },
)

// A denial that was waited out would fail these with a timeout.
test('a NATS role that may not create, or not even look, runs against what exists', async () => {
  const config = `authorization { users: [
    {user: admin, password: pw}
    {user: blind, password: pw, permissions: {publish: [a]}}
    {user: seeing, password: pw, permissions: {publish: [a, "$JS.API.*.INFO.>"]}}
  ] }`
  const { url } = await startNats({ jetstream: true, config })
  const as = (user, autoCreate) => ({ user, password: 'pw', autoCreate })
  await (await provisioner(url, as('admin'))).apply('streams: {A: {subjects: [a]}}')

  for (const autoCreate of [true, false]) {
    const blind = await configured(url, YAML, as('blind', autoCreate))
    expect([await stores(blind, 'a'), blind.notices]).toEqual([true, []])
  }
  const seeing = await configured(url, YAML, as('seeing', true))
  expect(await stores(seeing, 'a')).toBe(true)
  expect(seeing.notices).toEqual([
    { type: 'warning', message: expect.stringMatching(/may not create.*stream B/) },
  ])

  expect(await (await provisioner(url, as('seeing'))).changes(YAML)).toContain('create stream B')
  await expect((await provisioner(url, as('blind'))).apply(YAML)).rejects.toMatchObject({ code: 'denied' })
})

test.each([true, false])(
  'a Redis user who may only add to one stream does so, with auto_create %s',
  async (autoCreate) => {
    const { url } = await startRedis()
    await (await provisioner(url)).apply('streams: {a: {}}')
    const login = await redisUser(url, 'writer', '~a +xadd +ping')
    const connection = await configured(login, YAML.replace('[b]', '[b.>]'), { autoCreate })
    expect(await stores(connection, 'a')).toBe(true)
  },
)

test('in memory, declarations need nothing', async () => {
  expect(await stores(await configured('memory://first-use', YAML, { autoCreate: false }), 'a')).toBe(true)
})
