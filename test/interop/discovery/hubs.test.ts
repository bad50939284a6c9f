import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { makeCertificates } from '../../support/certificates.js'
import { ROOT } from '../../support/files.js'
import { freePort } from '../../support/ports.js'
import { installNetworkTools, loneMachine, twoMachines } from '../support/network.js'
import { ANNOUNCED, checkOn, hiveConfig, SEEKER, serveOn } from './support.js'

const HASTY = { ...SEEKER, from_broadcast: '100ms' }
const NEEDED = { ...ANNOUNCED, create: 'needed' }

beforeAll(installNetworkTools)

test('a listener follows its hub to another address', async () => {
  const [here, there] = await twoMachines()
  const config = ['--config', hiveConfig({ connector: { ...SEEKER, reconnect_wait: '50ms' } })]
  const first = await serveOn(there)
  const listener = await here.hivectl('listen', 'hive/a/b', '--count', '1', ...config).says(first.url)
  await first.stop('SIGKILL')
  const second = await serveOn(here, {}, '--host', here.address, '--port', '0', '--broadcast', 'hive')
  await listener.says('Reconnected')
  expect(listener.stderr).toContain(`The hub has moved to ${second.url}`)
  await there.hivectl('publish', 'hive/a/b', '{"n":1}', ...config).ended
  expect((await listener.ended).records).toMatchObject([{ data: { n: 1 } }])
  expect((await second.stop()).code).toBe(0)
})

test('a hub is announced on each subnet with its address there', async () => {
  const [here, there] = await twoMachines()
  await there.ip('address add 198.51.100.2/24 dev eth0')
  await here.ip('address flush dev eth0', 'address add 198.51.100.1/24 dev eth0')
  const hub = await serveOn(there)
  const address = hub.url.replace(there.address, '198.51.100.2')
  expect((await checkOn(here, { connector: SEEKER })).json.connectors).toMatchObject([{ ok: true, address }])
  expect(hub.stderr).not.toContain('Another hub')
})

test('a hub of another name is not found, and the report says so', async () => {
  const [here, there] = await twoMachines()
  await serveOn(there, ANNOUNCED, '--broadcast', 'hive-2')
  const check = await checkOn(here, { connector: HASTY }, '--wait', '600ms')
  expect(check).toMatchObject({ code: 3, json: { ok: false, connectors: [{ name: 'hive' }] } })
  expect(check.stderr).toContain('found no hub named "hive" on the network in 600ms')
})

describe('create: needed', () => {
  test('starts a hub when none is found, even with no network', async () => {
    const check = await checkOn(await loneMachine(), { connector: HASTY, server: NEEDED })
    expect(check.code, check.stderr).toBe(0)
    expect(check.stderr).toContain('is not announced: it has no IPv4 address on a network')
  })

  test('serves nothing beside a hub that is found, where always warns of it', async () => {
    const [here, there] = await twoMachines()
    const { url } = await serveOn(there)
    const config = hiveConfig({ connector: SEEKER, server: NEEDED })
    expect(await here.hivectl('serve', 'hub', '--config', config).ended).toMatchObject({
      code: 0,
      stderr: `No hub is needed: one of that name runs at ${url}\n`,
    })
    await (await serveOn(here)).says(`Another hub is announced as "hive", at ${url}`)
  })

  test('uses a hub at its own address without asking the network', async () => {
    const [here] = await twoMachines()
    const init = { host: '0.0.0.0', port: await freePort() }
    await serveOn(here, { init })
    const check = await checkOn(here, { connector: SEEKER, server: { ...NEEDED, init } })
    expect(check).toMatchObject({ code: 0, stderr: expect.not.stringContaining('Warning') })
    expect(await here.datagrams()).toBe(0)
  })
})

test('nothing is sent without a broadcast key, nor for a hub on loopback', async () => {
  const [here] = await twoMachines()
  const template = ['--config', join(ROOT, 'templates/hub.yaml'), '--json-data', '{}', '--timeout', '30s']
  expect((await here.hivectl('check', ...template).ended).code).toBe(0)
  const hub = await serveOn(here, { ...ANNOUNCED, init: { port: 0 } })
  expect(hub.stderr).toContain('is not announced: it is bound to loopback')
  await hub.stop()
  expect(await here.datagrams()).toBe(0)

  await checkOn(here, { connector: HASTY })
  expect(await here.datagrams()).toBe(1)
})

describe('a login', () => {
  test('is not offered to whoever answers', async () => {
    const [here] = await twoMachines()
    const server = { create: 'never', init: { port: await freePort() } }
    const [declared, flagged, local] = await Promise.all([
      checkOn(here, { connector: { ...SEEKER, token: 'hunter2' } }),
      checkOn(here, { connector: SEEKER }, '--user', 'ann', '--password', 'hunter2'),
      checkOn(here, { connector: { ...SEEKER, token: 'hunter2' }, server }),
    ])
    const refused = { code: 2, stderr: expect.stringContaining('cannot use from_broadcast') }
    expect([declared, flagged]).toMatchObject([refused, refused])
    expect(local).toMatchObject({ code: 3, stderr: expect.stringContaining('looks only on this machine') })
    expect(await here.datagrams()).toBe(0)
  })

  test('goes to a hub that tlsca vouches for, and to no other', async () => {
    const [here, there] = await twoMachines()
    const { ca, serverCert, serverKey } = await makeCertificates({ serverAddress: there.address })
    const connector = { ...SEEKER, token: 'hunter2', tlsca: ca }
    const plain = await serveOn(there)
    expect((await checkOn(here, { connector })).code).toBe(3)
    await plain.stop()

    await serveOn(there, { ...ANNOUNCED, token: 'hunter2', tlscert: serverCert, tlskey: serverKey })
    const [trusting, doubting] = await Promise.all([
      checkOn(here, { connector }),
      checkOn(here, { connector: { ...connector, tlsca: (await makeCertificates()).ca } }),
    ])
    expect(trusting.code, trusting.stderr).toBe(0)
    expect(doubting.json.connectors[0].steps[1].error.code).toBe('tls')
  })
})
