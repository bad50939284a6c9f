import {
  createAccount,
  createOperator,
  createUser,
  encodeAccount,
  encodeOperator,
  encodeUser,
  fmtCreds,
} from '@nats-io/jwt'
import { expect, test } from 'vitest'
import { startNats } from '../../support/brokers.js'
import { message, transportTo } from '../../support/connections.js'
import { tempFile } from '../../support/files.js'
import { freePort } from '../../support/ports.js'
import { until } from '../../support/until.js'

async function expectLogin(url, good, bad) {
  expect(await (await transportTo(url, good)).publish([message('a')])).toEqual([])
  await expect(transportTo(url, bad)).rejects.toMatchObject({ code: 'auth' })
}

test('a user and password, as options or in the address', async () => {
  const { url } = await startNats({ config: 'authorization { user: me, password: "p@ss" }' })
  await expectLogin(url, { user: 'me', password: 'p@ss' }, {})
  await expectLogin(url.replace('//', '//me:p%40ss@'), {}, { password: 'other' })
})

test('a token', async () => {
  const { url } = await startNats({ config: 'authorization { token: "t0ken" }' })
  await expectLogin(url, { token: 't0ken' }, { token: 'other' })
})

test('an nkey', async () => {
  const user = createUser()
  const { url } = await startNats({ config: `authorization { users: [{ nkey: ${user.getPublicKey()} }] }` })
  const fileOf = (key) => tempFile('user.nk', `\ufeff${Buffer.from(key.getSeed())}\r\n`)
  await expectLogin(url, { nkey: fileOf(user) }, { nkey: fileOf(createUser()) })
})

test('a credentials file', async () => {
  const asPasted = (bytes) => `${Buffer.from(bytes)}`.replaceAll('\n', ' \r\n')
  const [operator, account] = [createOperator(), createAccount()]
  const limits = { conn: -1, subs: -1, data: -1, payload: -1 }
  const { url } = await startNats({
    config: `operator: ${await encodeOperator('operator', operator)}
      resolver: MEMORY
      resolver_preload: { ${account.getPublicKey()}: ${await encodeAccount('account', account, { limits }, { signer: operator })} }`,
  })
  const fileFrom = async (issuer, user = createUser()) =>
    tempFile('user.creds', asPasted(fmtCreds(await encodeUser('me', user, issuer), user)))
  await expectLogin(url, { creds: await fileFrom(account) }, { creds: await fileFrom(createAccount()) })
})

test.each(['creds', 'nkey', 'tlsCa'])(
  'a %s file of the wrong kind is named, and not quoted',
  async (option) => {
    const path = tempFile('wrong', 'hunter2')
    const error = await transportTo((await startNats()).url, { [option]: path }).catch((error) => error)
    expect(error).toMatchObject({ code: 'input', message: expect.stringContaining(path) })
    expect(error.message).not.toContain('hunter2')
  },
)

test('tls:// never falls back to plain text', async () => {
  const { url } = await startNats()
  await expect(transportTo(url.replace('nats:', 'tls:'))).rejects.toThrow('does not offer TLS')
})

test('a cluster list skips dead servers, and comes back to one that was down at first', async () => {
  const [first, second] = [await startNats(), await startNats()]
  await second.kill()
  // Each tries the servers in its own random order, so nearly always some try the dead one first.
  const list = `nats://127.0.0.1:${await freePort()},${first.url},${second.url}`
  const transports = await Promise.all(Array.from({ length: 12 }, () => transportTo(list)))
  await second.restart()
  await first.kill()
  for (const transport of transports) {
    await until(() => transport.notices.some(({ type }) => type === 'reconnected'))
    expect(await transport.publish([message('a')])).toEqual([])
  }
})

test('the server lists the connection under its name', async () => {
  const monitoring = `127.0.0.1:${await freePort()}`
  await transportTo((await startNats({ config: `http: "${monitoring}"` })).url, { name: 'billing' })
  const { connections } = await (await fetch(`http://${monitoring}/connz`)).json()
  expect(connections.map(({ name }) => name)).toEqual(['billing'])
})
