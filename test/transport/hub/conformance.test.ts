import { describeTransport } from '../conformance/index.js'
import { describeTls } from '../conformance/tls.js'
import { hubInProcess } from './support.js'

describeTransport('hub', () => hubInProcess())

describeTls('the hub', ({ ca, serverCert, serverKey }, { mutual = false }) =>
  hubInProcess({ tlsCert: serverCert, tlsKey: serverKey, tlsCa: mutual ? ca : undefined }),
)
