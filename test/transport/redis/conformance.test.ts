import { startRedis } from '../../support/brokers.js'
import { describeTransport } from '../conformance/index.js'
import { describeTls } from '../conformance/tls.js'

describeTransport('Redis', startRedis)

describeTls('Redis', async ({ ca, serverCert, serverKey }, { mutual = false }) => {
  const { url } = await startRedis({
    args: (port) => [
      ...['--port', '0', '--tls-port', `${port}`, '--tls-auth-clients', mutual ? 'yes' : 'no'],
      ...['--tls-cert-file', serverCert, '--tls-key-file', serverKey, '--tls-ca-cert-file', ca],
    ],
  })
  return { url: url.replace('redis:', 'rediss:') }
})
