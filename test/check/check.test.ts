import { once } from 'node:events'
import { createServer } from 'node:net'
import { describe, expect, test } from 'vitest'
import { check } from '../../src/lib/check/check.js'
import { startNats, startRedis } from '../support/brokers.js'
import { makeCertificates } from '../support/certificates.js'
import { onEnd } from '../support/cleanup.js'
import { tempFile, tempFolder } from '../support/files.js'
import { freePort } from '../support/ports.js'
import { startProxy } from '../support/proxy.js'
import { until } from '../support/until.js'
import { hubInProcess } from '../transport/hub/support.js'

const payload = Buffer.from('{"n":1}')

/** Starts a check of a config. `told` fills with its warnings and details. */
function checking(sections, options = {}, { env = {}, ...choice } = {}) {
  const told = []
  const tell = (text) => told.push(text)
  const observer = { listening: tell, detail: tell, notice: ({ message }) => tell(message) }
  const config = tempFile('c.yaml', JSON.stringify(sections, null, 2))
  const report = check({ config, ...choice }, { payload, timeout: 20_000, ...options }, observer, {
    HOME: tempFolder(),
    ...env,
  })
  return Object.assign(report, { told })
}

const hive = (port, server) => ({
  connectors: { hive: { pubsub_type: 'fastapi', init: { port } } },
  servers: { hive: { pubsub_type: 'fastapi', init: { port }, ...server } },
})
const started = ({ told }) => told.some((text) => text?.startsWith('Started'))

describe('servers', () => {
  test.each([
    ['always', false, { starts: true, ok: true }],
    ['always', true, { starts: false, ok: true }],
    ['needed', false, { starts: true, ok: true }],
    ['needed', true, { starts: false, ok: true }],
    ['never', false, { starts: false, ok: false }],
  ])('create: %s, with a hub running: %s', async (create, isRunning, expected) => {
    const run = checking(hive(isRunning ? (await hubInProcess()).port : await freePort(), { create }))
    expect({ ok: (await run).ok, starts: started(run) }).toEqual(expected)
  })

  test('one on port 0 is followed by its connector, with its token and TLS', async () => {
    const { ca, serverCert, serverKey } = await makeCertificates()
    const sections = hive(0, { token: 't', tlscert: serverCert, tlskey: serverKey })
    const withToken = (token) => ({ ...sections, connectors: { hive: { token, tlsca: ca } } })
    expect((await checking(withToken('t'))).connectors[0]).toMatchObject({
      ok: true,
      address: expect.stringMatching(/^wss:/),
    })
    expect((await checking(withToken('wrong'))).connectors[0].steps[2].error.code).toBe('auth')
  })

  test('a port that another program holds is a mistake with a line, and stops the others', async () => {
    const [free, taken] = [await freePort(), await freePort()]
    const other = createServer((socket) =>
      socket
        .resume()
        .on('error', () => {})
        .end('no\r\n'),
    )
    await once(other.listen(taken, '127.0.0.1'), 'listening')
    onEnd(() => other.close())
    const sections = hive(free)
    sections.servers.second = { create: 'always', init: { port: taken } }
    await expect(checking(sections)).rejects.toThrow(/c\.yaml:\d+: servers\.second: .*the port is in use/)
    expect((await hubInProcess({ port: free })).port).toBe(free)
  })
})

describe('all', () => {
  test('reports the step at which each connector fails', async () => {
    const { ca, serverCert, serverKey } = await makeCertificates()
    const users = '[{user: u, password: p}, {user: mute, password: p, permissions: {publish: {deny: ">"}}}]'
    const nats = await startNats({
      config: `tls {cert_file: "${serverCert}", key_file: "${serverKey}"}\nauthorization {users: ${users}}`,
    })
    const secure = { url: nats.url.replace('nats:', 'tls:'), tlsca: ca, user: 'u', password: 'p' }
    const connectors = {
      good: secure,
      redis: { pubsub_type: 'redis', secret: 's', init: { port: (await startRedis()).port } },
      down: { url: `nats://127.0.0.1:${await freePort()}` },
      untrusted: { ...secure, tlsca: undefined },
      stranger: { ...secure, password: 'wrong' },
      mute: { ...secure, user: 'mute' },
      lost: { pubsub_type: 'redis', init: { unix_socket_path: '/s' } },
    }
    const env = { HIVECTL_URL: connectors.down.url }
    const report = await checking({ connectors }, { all: true, payload: undefined }, { env })
    const steps = report.connectors.map(({ name, steps }) => [
      name,
      steps.map((step) => step.error?.code ?? step.status),
    ])
    expect(report.ok).toBe(false)
    expect(Object.fromEntries(steps)).toEqual({
      good: ['passed', 'passed', 'passed', 'passed'],
      redis: ['passed', 'skipped', 'passed', 'passed'],
      down: ['unreachable', 'skipped', 'skipped', 'skipped'],
      untrusted: ['passed', 'tls', 'skipped', 'skipped'],
      stranger: ['passed', 'passed', 'auth', 'skipped'],
      mute: ['passed', 'passed', 'passed', 'denied'],
      lost: ['config', 'skipped', 'skipped', 'skipped'],
    })
  })

  test("does not send one flag's credentials to every connector", async () => {
    await expect(checking(hive(0), { all: true }, { token: 't' })).rejects.toThrow('its own credentials')
  })
})

describe('wait', () => {
  test('keeps trying a broker that is still starting, and brings a probe of its own', async () => {
    const port = await freePort()
    const run = checking(hive(port, { create: 'never' }), { wait: 60_000, payload: undefined })
    await until(() => run.told.some((text) => text.includes('waiting for it')))
    await hubInProcess({ port })
    expect((await run).ok).toBe(true)
  })

  test('ends in its time, and does not retry a refused login', async () => {
    const codeOf = ({ connectors }) => connectors[0].steps.find(({ error }) => error).error.code
    expect(codeOf(await checking(hive(await freePort(), { create: 'never' }), { wait: 150 }))).toBe(
      'unreachable',
    )
    const { port } = await hubInProcess({ token: 't' })
    expect(codeOf(await checking(hive(port), { wait: 3_600_000 }))).toBe('auth')
  })
})

test('a broker that stalls after the handshake fails the round trip', async () => {
  const proxy = await startProxy((await hubInProcess()).url)
  const observer = { listening: proxy.swallow, detail() {}, notice() {} }
  const choice = { url: proxy.url, connectTimeout: 3000 }
  const { connectors } = await check(choice, { payload, timeout: 3_600_000 }, observer, {
    HOME: tempFolder(),
  })
  expect(connectors[0].steps[3].error.message).toContain('did not confirm the probe')
})
