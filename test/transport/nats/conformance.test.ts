import { startNats } from '../../support/brokers.js'
import { describeTransport } from '../conformance/index.js'
import { describeTls } from '../conformance/tls.js'

describeTransport('NATS', startNats)

describeTls('NATS', async ({ ca, serverCert, serverKey }, { mutual = false }) => {
  const { url } = await startNats({
    config: `tls { cert_file: "${serverCert}", key_file: "${serverKey}", ca_file: "${ca}", verify: ${mutual}, timeout: 30 }`,
  })
  return { url: url.replace('nats:', 'tls:') }
})
