import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { A, B, one, resolve } from './support.js'

describe('credentials', () => {
  const login = { user: 'u', password: 'p' }
  const none = { user: undefined, password: undefined, token: undefined, tlsKey: undefined }
  const owners = {
    connector: { yaml: one('url: tls://a.invalid:1, user: u, password: p, tlscert: c, tlskey: k') },
    "connector's URL": { yaml: one('url: "tls://u:p@a.invalid:1"') },
    context: { contexts: { c: { url: 'tls://a.invalid:1', ...login, cert: 'c', key: 'k' } } },
    NATS_URL: { env: { NATS_URL: 'tls://a.invalid:1', NATS_USER: 'u', NATS_PASSWORD: 'p' } },
  }

  test.each(Object.entries(owners))('of a %s go to its own address alone', async (_name, owner) => {
    expect(await resolve(owner)).toMatchObject(login)
    expect(await resolve({ ...owner, url: 'tls://A.invalid:1' })).toMatchObject(login)
    const others = [
      'tls://b.invalid:1',
      'tls://a.invalid:2',
      A,
      `tls://a.invalid:1,${B}`,
      'rediss://a.invalid:1',
    ]
    for (const url of others) {
      expect(await resolve({ ...owner, url })).toMatchObject(none)
      expect(await resolve({ ...owner, env: { ...owner.env, HIVECTL_URL: url } })).toMatchObject(none)
    }
  })

  test('another address keeps the secret and the tenant, and says what it lost', async () => {
    const yaml = one(`url: ${A}, token: t, secret: s, tenant: acme`)
    expect(await resolve({ yaml, connector: 'prod', url: B })).toMatchObject({
      token: undefined,
      secrets: ['s'],
      tenant: 'acme',
      warnings: [expect.stringContaining('"prod" is for another address')],
    })
  })

  test('NATS variables go only to NATS, where a user alone is a token', async () => {
    const env = { NATS_USER: 't', NATS_CA: 'ca' }
    expect(await resolve({ env, url: A })).toMatchObject({ user: undefined, token: 't', tlsCa: 'ca' })
    for (const url of [undefined, 'redis://a'])
      expect(await resolve({ env, url })).toMatchObject({ ...none, tlsCa: undefined })
  })

  test('sources complete a user and password, but ways to log in are not mixed', async () => {
    const yaml = one(`url: ${A}, user: u, password: p`)
    expect(await resolve({ yaml, password: 'q' })).toMatchObject({ user: 'u', password: 'q' })
    expect(await resolve({ yaml, token: 't' })).toMatchObject({ ...none, token: 't' })
    expect((await resolve({ yaml, user: 'other' })).password).toBeUndefined()
  })
})

describe('contexts', () => {
  const contexts = {
    first: { url: A, socks_proxy: 'socks5://p' },
    second: {
      url: B,
      user: 'u',
      password: 'env://PW',
      token: '',
      ca: '~/$DIR/ca.pem',
      tls_first: true,
      inbox_prefix: '_I',
      jetstream_domain: 'd',
      windows_ca_certs_match: null,
    },
  }

  test('are read as the nats CLI writes them', async () => {
    const found = await resolve({ contexts, env: { NATS_CONTEXT: 'second', PW: 'p', DIR: 'x' } })
    expect(found).toMatchObject({
      url: B,
      user: 'u',
      password: 'p',
      token: undefined,
      tlsCa: join(found.home, 'x/ca.pem'),
      tlsFirst: true,
      inboxPrefix: '_I',
      jsDomain: 'd',
    })
  })

  test('fail a command only when they are used', async () => {
    await expect(resolve({ contexts })).rejects.toThrow('cannot use the socks_proxy')
    await expect(resolve({ contexts, context: 'secnd' })).rejects.toMatchObject({
      hint: 'Did you mean "second"?',
    })
    await expect(resolve({ contexts: { bad: [] } })).rejects.toThrow('is not a JSON object')
    expect((await resolve({ contexts: { bad: [] }, url: A })).url).toBe(A)
  })
})
