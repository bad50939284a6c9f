import { afterAll, beforeAll, vi } from 'vitest'
import { currentNatsServer } from '../support/go.js'
import '../../transport/nats/store/append.test.js'
import '../../transport/nats/store/bind.test.js'
import '../../transport/nats/store/conformance.test.js'
import '../../transport/nats/store/group.test.js'
import '../../transport/nats/store/permissions.test.js'
import '../../transport/nats/store/read.test.js'

// The store's own tests, again on a current nats-server.
beforeAll(async () => {
  vi.stubEnv('NATS_SERVER_BIN', await currentNatsServer())
})
afterAll(() => vi.unstubAllEnvs())
