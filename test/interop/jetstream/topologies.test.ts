import { beforeAll, describe, expect, test } from 'vitest'
import { TopicPattern } from '../../../src/lib/message/topic.js'
import { startNats } from '../../support/brokers.js'
import { startCluster } from '../../support/cluster.js'
import { message, textOf } from '../../support/connections.js'
import { apiTo } from '../../support/jetstream.js'
import { freePort } from '../../support/ports.js'
import { until } from '../../support/until.js'
import { FAILURE } from '../../transport/nats/store/support.js'
import { clientOf, drain, numbered, peek, take, texts } from '../../transport/store/fixture.js'
import { currentNatsServer } from '../support/go.js'

/** Undefined in place of a failure that a change of leader may cause. */
function patiently(work) {
  return work.catch((error) => {
    if (!['disconnected', 'timeout'].includes(error.code)) throw error
  })
}

describe.each(['installed', 'current'])('the %s nats-server', (version) => {
  let binary
  beforeAll(async () => {
    if (version === 'current') binary = await currentNatsServer()
  })

  test('a group works from a leaf node, in the domain of the hub', async () => {
    const port = await freePort()
    const hubConfig = `jetstream { domain: hub }\nleafnodes { listen: "127.0.0.1:${port}" }`
    await startNats({ binary, jetstream: true, config: hubConfig })
    const leaf = await startNats({
      binary,
      config: `leafnodes { remotes: [{ url: "nats://127.0.0.1:${port}" }] }`,
    })
    const api = await apiTo(leaf.url, { jsDomain: 'hub' })
    await until(() => api.call('STREAM.CREATE.JOBS', { name: 'JOBS', subjects: ['jobs.>'] }).catch(() => {}))
    const { store, join, letters, read } = await clientOf(leaf, { jsDomain: 'hub' })
    const group = await join('jobs.a')
    await store.append([message('jobs.a', Buffer.alloc(1_000_000))], { notBefore: Date.now() + 100 })
    await (await take(group))[0].deadLetter(FAILURE)
    const { shelf, all } = await letters('jobs.a')
    await shelf.redrive(all)
    expect(await drain(group)).toMatchObject([{ attempt: 1 }])
    expect(await read('jobs.>')).toHaveLength(1)
  })

  test("three replicas lose nothing when the stream's leader is killed", { timeout: 180_000 }, async () => {
    const { servers, api } = await startCluster({ binary })
    const url = servers.map((server) => server.url).join()
    const config = { name: 'JOBS', subjects: ['jobs.>'], num_replicas: 3 }
    const { cluster } = await api.call('STREAM.CREATE.JOBS', config)
    const { store, join } = await clientOf({ url })
    const group = await join('jobs.a', { ackWait: 2000 })
    expect((await api.call('STREAM.INFO.hivectl-dead-billing+JOBS')).config.num_replicas).toBe(3)
    const reader = await store.read(new TopicPattern('jobs.a'), { follow: true })
    const followed = []
    const following = (async () => {
      for await (const batch of reader) followed.push(...texts(batch))
    })()

    const all = numbered(200)
    const publish = (part) => {
      const messages = part.map((text) => message('jobs.a', text, { headers: { 'Nats-Msg-Id': [text] } }))
      return until(async () => {
        const outcomes = await patiently(store.append(messages, { notBefore: Date.now() + 200 }))
        return outcomes?.every(({ seq }) => seq)
      })
    }
    await publish(all.slice(0, 100))
    await take(group, 10)
    await servers.find(({ process }) => new RegExp(`Name: +${cluster.leader}\\b`).test(process.stderr)).kill()
    await publish(all.slice(100))
    const handled = new Set()
    const work = async () => {
      for (const delivery of await peek(group)) {
        handled.add(textOf(delivery.message))
        await delivery.ack()
      }
      return handled.size === all.length && followed.length >= all.length && group.isDrained()
    }
    await until(
      () => patiently(work()),
      () => `${handled.size} handled, ${followed.length} followed`,
      120_000,
    )
    await reader.close()
    await following
    expect(followed.sort()).toEqual(all.sort())
  })
})
