import { beforeAll } from 'vitest'
import { describeJetStream } from '../../provision/jetstream-suite.js'
import { currentNatsServer } from '../support/go.js'

let server
beforeAll(async () => {
  server = await currentNatsServer()
})

describeJetStream(() => server)
