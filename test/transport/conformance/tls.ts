import { beforeAll, describe, expect, test } from 'vitest'
import { makeCertificates } from '../../support/certificates.js'
import { collect, message, transportTo } from '../../support/connections.js'
import { startProxy } from '../../support/proxy.js'
import { until } from '../../support/until.js'

/** `startSecure(certificates, { mutual })` resolves to `{ url }` of a broker that demands TLS. */
export function describeTls(name, startSecure) {
  describe(`${name} over TLS`, () => {
    let certificates
    beforeAll(async () => {
      certificates = await makeCertificates()
    })

    async function expectRoundTrip(transport) {
      const inbox = await collect(transport, 'a')
      await transport.publish([message('a')])
      expect(await inbox.first(1)).toHaveLength(1)
    }

    test('a server is trusted only through its authority', async () => {
      const { url } = await startSecure(certificates, {})
      await expect(transportTo(url)).rejects.toMatchObject({
        code: 'tls',
        hint: expect.stringContaining('--tlsca'),
      })
      await expectRoundTrip(await transportTo(url, { tlsCa: certificates.ca }))
    })

    test('a certificate for another address is refused', async () => {
      const other = await makeCertificates({ serverAddress: '127.0.0.9' })
      const { url } = await startSecure(other, {})
      await expect(transportTo(url, { tlsCa: other.ca })).rejects.toMatchObject({ code: 'tls' })
    })

    test('mutual TLS needs the client certificate', async () => {
      const { url } = await startSecure(certificates, { mutual: true })
      const { ca: tlsCa, clientCert: tlsCert, clientKey: tlsKey } = certificates
      await expect(transportTo(url, { tlsCa })).rejects.toMatchObject({ hint: expect.stringMatching(/tls/i) })
      await expectRoundTrip(await transportTo(url, { tlsCa, tlsCert, tlsKey }))
    })

    test('a reset during the handshake is retried, at first and on reconnecting', async () => {
      const proxy = await startProxy((await startSecure(certificates, {})).url)
      proxy.handshakesToReset = 2
      const transport = await transportTo(proxy.url, { tlsCa: certificates.ca })
      proxy.handshakesToReset = 4
      proxy.reset()
      await until(() => transport.notices.some(({ type }) => type === 'reconnected'))
      await expectRoundTrip(transport)
      expect(proxy.handshakesReset).toBe(4)
    })

    test('endless resets end in an error that names them', async () => {
      const proxy = await startProxy((await startSecure(certificates, {})).url)
      proxy.handshakesToReset = 100
      await expect(transportTo(proxy.url, { tlsCa: certificates.ca })).rejects.toMatchObject({
        code: 'unreachable',
        message: expect.stringContaining('reset the connection during the handshake'),
      })
      expect(proxy.handshakesReset).toBe(5)
    })
  })
}
