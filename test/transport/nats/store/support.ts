import { TopicPattern } from '../../../../src/lib/message/topic.js'
import { need } from '../../../../src/lib/transport/capabilities.js'
import { startNats } from '../../../support/brokers.js'
import { transportTo } from '../../../support/connections.js'
import { addStream } from '../../../support/jetstream.js'
import { clientOf, LONG } from '../../store/fixture.js'

export const FAILURE = { attempts: 1, error: 'poison' }
export const NANOS = 1e6

/** A server with the stream JOBS on `jobs.>`, a client of the store, and the bare API beside it. */
export async function startJobs(stream = {}, config = '') {
  const broker = await startNats({ jetstream: true, config })
  const api = await addStream(broker.url, 'JOBS', ['jobs.>'], stream)
  return { broker, api, ...(await clientOf(broker)), ...inspect(api) }
}

export function inspect(api) {
  return {
    streams: async () => (await api.list('STREAM.NAMES', 'streams')).sort(),
    consumers: (stream = 'JOBS') => api.list(`CONSUMER.LIST.${stream}`, 'consumers'),
    count: async (stream = 'JOBS') => (await api.call(`STREAM.INFO.${stream}`)).state.messages,
    declare: (name, config, stream = 'JOBS') =>
      api.call(`CONSUMER.DURABLE.CREATE.${stream}.${name}`, {
        stream_name: stream,
        config: { durable_name: name, ack_policy: 'explicit', ...config },
      }),
  }
}

export async function joinWithoutCreating(url, topic, options) {
  const store = await need(await transportTo(url), 'store')({ autoCreate: false })
  return store.join(new TopicPattern(topic), { name: 'billing', ackWait: LONG, maxUnacked: 1000, ...options })
}

export function warnings(transport) {
  return transport.notices.filter(({ type }) => type === 'warning').map(({ message }) => message)
}
