import { expect, test } from 'vitest'
import { startHub } from '../../../src/lib/transport/hub/server/start.js'
import { makeCertificates } from '../../support/certificates.js'
import { collect, message, textOf, transportTo } from '../../support/connections.js'
import { until } from '../../support/until.js'
import { hubInProcess, rawClient } from './support.js'

test('port 0 takes a free port on loopback', async () => {
  const { url, port } = await hubInProcess({ port: 0, host: '', path: 'events' })
  expect(port).toBeGreaterThan(0)
  expect(url).toBe(`ws://127.0.0.1:${port}/events`)
  await transportTo(url)
})

test('a wrong path is named as the cause', async () => {
  const { url } = await hubInProcess()
  await expect(transportTo(url.replace('/pubsub', ''))).rejects.toMatchObject({
    code: 'unreachable',
    hint: expect.stringContaining('/pubsub'),
  })
})

test('a web page connects only from an origin that the hub was given', async () => {
  const closed = await hubInProcess()
  await expect(rawClient(closed.url, { origin: `http://127.0.0.1:${closed.port}` })).rejects.toThrow('403')
  const { url } = await hubInProcess({ origins: ['https://App.example:443/'] })
  await rawClient(url, { origin: 'https://app.example' })
  for (const origin of ['http://app.example', 'https://app.example.test', 'null']) {
    await expect(rawClient(url, { origin })).rejects.toThrow('403')
  }
  await rawClient((await hubInProcess({ origins: ['*'] })).url, { origin: 'null' })
})

test('a token is taken from the header, the address or the query, and never shown', async () => {
  const token = 'sé cret+%&1'
  const { url } = await hubInProcess({ token })
  const inQuery = await transportTo(`${url}?token=${encodeURIComponent(token)}`)
  expect(inQuery.label).toBe(`the hub at ${url}`)
  await transportTo(url, { token })
  await transportTo(url.replace('//', `//${encodeURIComponent(token)}@`))
  await expect(transportTo(url)).rejects.toMatchObject({ code: 'auth' })
  await expect(transportTo(url, { token: 'guess' })).rejects.toMatchObject({
    code: 'auth',
    message: `the hub at ${url} refused the login: the token is wrong`,
  })
})

test('reconnecting ends when the token is no longer accepted', async () => {
  const hub = await hubInProcess({ token: 'old' })
  const inbox = await collect(await transportTo(hub.url, { token: 'old' }), 'a')
  await hub.restart({ token: 'new' })
  expect(await until(() => inbox.failures[0])).toMatchObject({ code: 'auth' })
})

test('a message over the frame limit is refused alone, and a batch over it is split', async () => {
  const transport = await transportTo((await hubInProcess({ maxFrame: 1024 })).url)
  const inbox = await collect(transport, 'a')
  const sent = [600, 1002, 1003, 600].map((size) => message('a', 'x'.repeat(size)))
  const refusals = await transport.publish([...sent, message('b', '', { replyTo: 'r' })])
  expect(refusals.map(({ index, error }) => [index, error.code])).toEqual([
    [2, 'too_large'],
    [4, 'no_responder'],
  ])
  expect((await inbox.first(3)).map((got) => textOf(got).length)).toEqual([600, 1002, 600])
})

test('a client that ignores the frame limit is cut off', async () => {
  const hub = await hubInProcess({ maxFrame: 1024 })
  const socket = await rawClient(hub.url)
  const closed = new Promise((resolve) => socket.on('close', resolve))
  socket.send('x'.repeat(1025))
  expect(await closed).toBe(1009)
  expect(hub.warnings).toEqual([expect.stringContaining('Cut off the client at 127.0.0.1')])
})

test.each([
  [{ token: '' }, 'token is empty'],
  [{ origins: ['localhost:3000'] }, 'not an origin'],
  [{ maxFrame: 10 }, 'frame limit of 10 B'],
  [{ path: '/a?b' }, 'path holds'],
  [{ tlsCa: 'ca.pem' }, 'certificate and its key'],
])('%o is refused', async (options, reason) => {
  await expect(startHub({ port: 0, ...options })).rejects.toMatchObject({
    code: 'usage',
    message: expect.stringContaining(reason),
  })
})

test("a key that is not the certificate's is refused", async () => {
  const { serverCert, clientKey } = await makeCertificates()
  await expect(startHub({ port: 0, tlsCert: serverCert, tlsKey: clientKey })).rejects.toMatchObject({
    code: 'input',
  })
})
