import { startNats } from '../../../support/brokers.js'
import { addStream } from '../../../support/jetstream.js'
import { describeStore } from '../../store/index.js'

describeStore('JetStream', {
  start: () => startNats({ jetstream: true }),
  capture: (broker, pattern) => addStream(broker.url, 'JOBS', [pattern]),
})
