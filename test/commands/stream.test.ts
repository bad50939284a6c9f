import { describe, expect, test } from 'vitest'
import { TopicPattern } from '../../src/lib/message/topic.js'
import { listStreams } from '../../src/lib/provision/streams.js'
import { jetStream, provisioner } from '../provision/support.js'
import { startNats, startRedis } from '../support/brokers.js'
import { hivectl } from '../support/cli.js'
import { message } from '../support/connections.js'

describe.each([
  ['NATS', () => startNats({ jetstream: true })],
  ['Redis', startRedis],
])('on %s', (_, start) => {
  test('lists, shows, purges and deletes a stream', async () => {
    const { url } = await start()
    const { apply, connection } = await provisioner(url)
    await apply('streams: {orders: {consumers: {billing: {max_ack_pending: 1, dead_letter: true}}}}')
    const store = await connection.store()
    await store.append([1, 2, 3].map(() => message('orders')))
    const group = await store.join(new TopicPattern('orders'), {
      name: 'billing',
      ackWait: 600_000,
      maxUnacked: 1,
    })
    while ((await group.fetch(1, new AbortController().signal)).length === 0);
    const stream = (...args) => hivectl(['stream', ...args], { url })

    const [list, info, misspelt, ...unconfirmed] = await Promise.all([
      stream('list'),
      stream('info', 'orders', '--json'),
      stream('info', 'order s'),
      stream('purge', 'orders'),
      stream('delete', 'orders'),
    ])
    expect(list.stdout).toMatch(/^STREAM .*\norders +3 .* 1 +2 +1 +orders\n$/)
    expect(info.json).toMatchObject({
      name: 'orders',
      messages: 3,
      groups: [{ name: 'billing', pending: 2, unacked: 1 }],
    })
    expect([misspelt.code, misspelt.stderr]).toEqual([4, expect.stringContaining('Did you mean "orders"?')])
    expect(unconfirmed.map(({ code }) => code)).toEqual([2, 2])

    expect((await stream('purge', 'orders', '--yes', '--json')).json).toEqual({ stream: 'orders', purged: 3 })
    expect((await stream('delete', 'orders', '--yes')).stdout).toContain(
      'with 0 messages, and the group billing',
    )
    expect((await listStreams(connection)).map(({ name }) => name)).not.toContain('orders')
  })
})

test("a tenant purges only its own messages, and deletes nobody's stream", async () => {
  const nats = await jetStream()
  await nats.apply('streams: {S: {subjects: [acme.>, other.>]}}')
  await nats.store('acme.a', 'other.a')
  const run = (verb) => hivectl(['stream', verb, 'S', '--tenant', 'acme', '--yes'], { url: nats.url })
  expect((await Promise.all([run('purge'), run('delete')])).map(({ code }) => code)).toEqual([0, 2])
  expect((await nats.stream('S')).state).toMatchObject({ messages: 1, first_seq: 2 })
})
