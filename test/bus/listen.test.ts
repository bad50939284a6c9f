import { expect, test } from 'vitest'
import { listen } from '../../src/lib/bus/listen.js'
import { publish } from '../../src/lib/bus/publish.js'
import { startHub } from '../support/brokers.js'
import { collect, connectionTo, message } from '../support/connections.js'

async function backlogOf(stream) {
  await stream.close()
  const messages = []
  for await (const batch of stream) messages.push(...batch)
  return messages
}

test('a message that matches several topics comes once', async () => {
  const connection = await connectionTo('memory://')
  const stream = await listen(connection, ['a.*', 'a.b', '*.c', 'a.*'])
  for (const topic of ['a.b', 'a.c', 'b.c']) await publish(connection, message(topic))
  expect((await backlogOf(stream)).map(({ topic }) => topic)).toEqual(['a.b', 'a.c', 'b.c'])
})

test("a reader's backlog is bounded, and every lost message is counted", async () => {
  const connection = await connectionTo('memory://')
  const stream = await listen(connection, ['a'])
  const megabyte = message('a', Buffer.alloc(1024 * 1024))
  for (let sent = 0; sent < 100; sent++) await publish(connection, megabyte)
  expect(await backlogOf(stream)).toHaveLength(64)
  expect(connection.notices).toEqual([{ type: 'overflow', count: 36 }])
})

test('a tenant sees its own topics alone, without the prefix', async () => {
  const [acme, other] = [
    await connectionTo('memory://', { tenant: 'acme' }),
    await connectionTo('memory://', { tenant: 'other' }),
  ]
  const wire = await collect(acme.transport, '>')
  const stream = await listen(acme, ['>'])
  await publish(other, message('a'))
  await publish(acme, message('b'))
  expect((await backlogOf(stream)).map(({ topic }) => topic)).toEqual(['b'])
  expect(wire.messages.map(({ topic }) => topic)).toEqual(['other.a', 'acme.b'])
})

test.each(['', '*', 'a.b', 'a b'])('%j is no tenant', async (tenant) => {
  await expect(connectionTo('memory://', { tenant })).rejects.toThrow('not a valid tenant name')
})

test('on the hub a slow reader slows the publisher, and loses nothing', async () => {
  const { url } = await startHub({ args: ['--stall-timeout', '1h'] })
  const [reader, sender, other] = await Promise.all([url, url, url].map((at) => connectionTo(at)))
  const stream = await listen(reader, ['a'])
  const [total, chunk] = [300, message('a', Buffer.alloc(512 * 1024))]
  let read = 0
  const sending = (async () => {
    for (let sent = 0; sent < total; sent++) await publish(sender, chunk)
  })()
  for await (const batch of stream) {
    // Slower than the publisher on any machine: each message costs it many round trips to the same hub.
    for (let trip = 0; trip < batch.length * 20; trip++) await publish(other, message('elsewhere'))
    read += batch.length
    if (read === total || reader.notices.length > 0) break
  }
  await sending
  expect({ read, notices: reader.notices }).toEqual({ read: total, notices: [] })
})
