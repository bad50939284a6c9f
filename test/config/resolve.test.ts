import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { configSchema } from '../../src/lib/config/schema/index.js'
import { DEFAULT_URL } from '../../src/lib/transport/address.js'
import { tempFile } from '../support/files.js'
import { A, B, one, resolve } from './support.js'

describe('the address', () => {
  test('comes from the first source that has one', async () => {
    const sources = [
      ['choice', { url: 'nats://choice' }],
      ['HIVECTL_URL', { env: { HIVECTL_URL: 'nats://HIVECTL_URL' } }],
      ['config', { yaml: one('url: nats://config') }],
      ['NATS_URL', { env: { NATS_URL: 'nats://NATS_URL' } }],
      ['context', { contexts: { c: { url: 'nats://context' } } }],
    ]
    for (const [index, [source]] of sources.entries()) {
      const parts = sources.slice(index).map(([, part]) => part)
      const env = Object.assign({}, ...parts.map((part) => part.env))
      expect(await resolve(Object.assign({}, ...parts, { env }))).toMatchObject({
        source,
        url: `nats://${source}`,
      })
    }
    expect(await resolve({})).toMatchObject({ source: 'default', url: DEFAULT_URL, config: undefined })
  })

  test('memory:// ignores a config that was not asked for', async () => {
    const env = { HIVECTL_CONFIG: tempFile('c.yaml', 'not: [valid') }
    expect(await resolve({ url: 'memory://x', env })).toMatchObject({ url: 'memory://x', config: undefined })
    await expect(resolve({ url: A, env })).rejects.toMatchObject({ code: 'config' })
  })

  test('an empty one does not fall through to another broker', async () => {
    await expect(resolve({ url: '', env: { NATS_URL: A } })).rejects.toThrow('the address is empty')
  })
})

describe('connectors', () => {
  const two = `connectors:\n  a: {url: ${A}, token: ta}\n  b: {url: ${B}, token: tb}\n`

  test('are chosen by name, by address, or as the default', async () => {
    expect((await resolve({ yaml: two, connector: 'b' })).token).toBe('tb')
    expect((await resolve({ yaml: two, url: B })).token).toBe('tb')
    expect((await resolve({ yaml: two.replace(' b:', ' default:') })).url).toBe(B)
    expect((await resolve({ yaml: two, url: 'nats://other' })).connectorName).toBeUndefined()
    await expect(resolve({ yaml: two })).rejects.toThrow('several connectors: a, b')
    await expect(resolve({ yaml: one(`url: ${A}`), connector: 'prd' })).rejects.toMatchObject({
      hint: 'Did you mean "prod"?',
    })
  })

  test('carry every setting, with paths relative to the file, and yield to flags', async () => {
    const yaml =
      one(`url: [${A}, ${B}], dialect: eventhive, tenant: acme, auto_create: false, secret: [k1, 0123],
      secret_file: keys, user: u, password: 1e3, creds: ../c, nkey: /n, tlsca: ca, tlscert: crt, tlskey: key,
      tlsfirst: true, inbox_prefix: _I, js_domain: d, connection_name: n, connect_timeout: 2,
      reconnect_wait: 5ms, max_reconnects: 3, ping_interval: 1m`)
    const found = await resolve({ yaml, files: { 'app/keys': '\uFEFFk 3\r\n\r\nk4\r\n' }, maxReconnects: 0 })
    expect(found).toMatchObject({
      url: `${A},${B}`,
      dialect: 'eventhive',
      tenant: 'acme',
      autoCreate: false,
      secrets: ['k1', '0123', 'k 3', 'k4'],
      user: 'u',
      password: '1e3',
      creds: join(found.home, 'c'),
      nkey: '/n',
      tlsCa: join(found.home, 'app/ca'),
      tlsCert: join(found.home, 'app/crt'),
      tlsKey: join(found.home, 'app/key'),
      tlsFirst: true,
      inboxPrefix: '_I',
      jsDomain: 'd',
      name: 'n',
      connectTimeout: 2000,
      reconnectWait: 5,
      maxReconnects: 0,
      pingInterval: 60_000,
    })
  })

  test.each([
    ['dialect: raw', ':2: connectors.prod: has no address'],
    ['url: "http://u:hunter2@x"', ':2: connectors.prod.url: is not the address of a broker'],
    [`url: ${A}, pubsub_type: redis`, 'url: cannot stand beside pubsub_type'],
    [`url: ${A}, tlscert: c`, 'tlscert: needs its private key'],
    [`url: ${A}, tenant: a.b`, 'tenant: cannot be the name of a tenant'],
    ['pubsub_type: redis, init: {prot: 1}', 'init.prot: unknown key'],
    ['pubsub_type: redis, from_broadcast: true', 'from_broadcast: finds only hubs'],
    ['pubsub_type: redis, from_broadcast: soon', 'from_broadcast: is not a duration'],
    ['pubsub_type: redis, init: {unix_socket_path: /s}', 'uses a Unix socket'],
  ])('{%s} is refused', async (fields, message) => {
    await expect(resolve({ yaml: one(fields) })).rejects.toThrow(message)
  })

  test('a JSON Schema can be made from the validator', () => {
    const { connectors } = z.toJSONSchema(configSchema, { io: 'input' }).properties
    const fields = Object.entries(connectors.additionalProperties.properties)
    expect(fields.filter(([, field]) => !field.description)).toEqual([])
    expect(fields.map(([key]) => key)).toContain('url')
  })
})

describe("eventhive's form", () => {
  const hive = (rest) => `connectors:\n  {network}:\n    input_channel: '{receiver}'\n    ${rest}\n`

  test('gives the hub, the dialect and its settings', async () => {
    const yaml = `${hive('pubsub_type: fastapi\n    init: {host: h, port: "9", endpoint: ps}')}
eventhive: {metadata_key: m, remove_metadata: yes, channel_separator: ':'}`
    expect(await resolve({ yaml })).toMatchObject({
      connectorName: 'eventhive',
      url: 'ws://h:9/ps',
      dialect: 'eventhive',
      dialectOptions: { metadataKey: 'm', removeMetadata: true, channelSeparator: ':' },
    })
  })

  test("reads the arguments of Python's Redis client", async () => {
    const init =
      'host: "::1", db: 2, username: null, password: 0123, ssl: true, socket_timeout: 3, client_name: c'
    expect(await resolve({ yaml: hive(`pubsub_type: redis\n    init: {${init}}`) })).toMatchObject({
      url: 'rediss://[::1]:6379/2',
      user: undefined,
      password: '0123',
      name: 'c',
    })
  })
})

describe('secrets', () => {
  const yaml = one(`url: ${A}, secret: own`)

  test('come from flags, HIVECTL_SECRET, EVENTHIVE_SECRET, then the connector', async () => {
    const env = { EVENTHIVE_SECRET: 'other:x prod:a:b' }
    const secretFiles = [tempFile('k', 'filed\n')]
    const all = { ...env, HIVECTL_SECRET: 'env' }
    expect((await resolve({ yaml, env: all, secrets: ['flag'], secretFiles })).secrets).toEqual([
      'flag',
      'filed',
    ])
    expect((await resolve({ yaml, env: all })).secrets).toEqual(['env'])
    expect((await resolve({ yaml, env })).secrets).toEqual(['a:b'])
    expect((await resolve({ yaml })).secrets).toEqual(['own'])
  })

  test.each([
    [{ secrets: [''] }, 'the secret is empty'],
    [{ env: { HIVECTL_SECRET: '' } }, 'HIVECTL_SECRET is empty'],
    [{ yaml, env: { EVENTHIVE_SECRET: 'prod:' } }, 'not CONNECTOR:SECRET'],
    [{ yaml: one(`url: ${A}, secret: ''`) }, 'secret: is empty'],
    [{ yaml: one(`url: ${A}, secret_file: k`), files: { 'app/k': '\n' } }, 'k is empty'],
    [{ yaml: one("pubsub_type: redis, secret: '{{env.K}}'"), env: { K: '' } }, '{{env.K}} is empty'],
    [{ yaml: one("pubsub_type: redis, secret: '{secret}'") }, '{secret} is not set'],
  ])('a missing one never means plain text: %j', async (given, message) => {
    await expect(resolve(given)).rejects.toThrow(message)
  })

  test('a space beside a secret in a file is refused, not guessed at', async () => {
    await expect(resolve({ secretFiles: [tempFile('k', 'a\n\nb \n')] })).rejects.toThrow(
      /k:3: the secret starts or ends/,
    )
  })

  test("eventhive's written '' is none", async () => {
    expect((await resolve({ yaml: one("pubsub_type: redis, secret: ''") })).secrets).toEqual([])
  })
})
