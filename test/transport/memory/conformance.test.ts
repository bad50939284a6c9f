import { describeTransport } from '../conformance/index.js'

describeTransport('memory', async () => ({ url: 'memory://' }), { networked: false })
