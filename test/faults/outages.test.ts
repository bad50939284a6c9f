import fc from 'fast-check'
import { test } from 'vitest'
import { startCluster } from '../support/cluster.js'
import { connectionTo } from '../support/connections.js'
import { samplesOf } from '../support/properties.js'
import { startProxy } from '../support/proxy.js'
import { STORES } from '../support/stores.js'
import { until } from '../support/until.js'
import { drained } from '../worker/support.js'
import { patiently, survive } from './traffic.js'

const LIMIT = { timeout: 400_000 }
const FAULTS = ['kill', 'kill', 'reset', 'reset', 'reset', 'swallow', 'swallow']

test.each(Object.keys(STORES))(
  '%s loses none of 100,000 messages to SIGKILL, resets and swallowed connections',
  LIMIT,
  async (name) => {
    const broker = await STORES[name](['jobs.>'])
    const proxy = await startProxy(broker.url)
    const clients = await Promise.all([1, 2, 3, 4].map(() => connectionTo(proxy.url, { pingInterval: 400 })))
    const [publisher, follower, ...workers] = clients
    const causes = { kill: broker.restart, reset: proxy.reset, swallow: proxy.swallow }
    const [order] = samplesOf(fc.shuffledSubarray(FAULTS, { minLength: FAULTS.length }), 1)
    const faults = order.map((kind) => () => outage(clients, causes[kind]))
    await survive({ publishers: [publisher, publisher], workers, follower, total: 100_000, faults })
  },
)

test('a three-node cluster loses nothing with the leader of the stream and the group', LIMIT, async () => {
  const { servers, api } = await startCluster()
  const stream = { name: 'JOBS', subjects: ['jobs.>'], num_replicas: 3 }
  await patiently(() => api.call('STREAM.CREATE.JOBS', stream))
  const founder = await connectionTo(servers[0].url)
  await patiently(() => drained(founder, undefined, { ackWait: 1000 }))
  const leader = await soleLeader(api)
  const doomed = servers.find(({ process }) => new RegExp(`Name: +${leader}\\b`).test(process.stderr))
  const survivor = servers.find((server) => server !== doomed)

  // Those on the survivor keep their link, so only silence tells them of the loss.
  const both = () =>
    Promise.all([doomed, survivor].map(({ url }) => connectionTo(url, { callTimeout: 2000 })))
  const [publishers, workers, [follower]] = await Promise.all([both(), both(), both()])
  const faults = [() => outage([publishers[0], workers[0], follower], doomed.kill)]
  await survive({ publishers, workers, follower, total: 20_000, faults })
})

/** Resolves once every client has reconnected after `cause`. */
async function outage(clients, cause) {
  const returns = ({ notices }) => notices.filter(({ type }) => type === 'reconnected').length
  const before = clients.map(returns)
  await cause()
  await until(() => clients.every((client, index) => returns(client) > before[index]), 'reconnects')
}

/** Holds elections until one server leads both the stream and the group, and resolves to its name. */
function soleLeader(api) {
  const leaderOf = async (operation) => (await api.call(operation)).cluster.leader
  return patiently(async () => {
    const [stream, group] = await Promise.all(
      ['STREAM.INFO.JOBS', 'CONSUMER.INFO.JOBS.billing'].map(leaderOf),
    )
    if (!stream || !group) return undefined
    if (stream === group) return stream
    await api.call('CONSUMER.LEADER.STEPDOWN.JOBS.billing')
  })
}
