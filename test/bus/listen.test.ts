import { expect, test } from 'vitest'
import { listen } from '../../src/lib/bus/listen.js'
import { publish } from '../../src/lib/bus/publish.js'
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
