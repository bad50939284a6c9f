import { expect, test } from 'vitest'
import { collect, message, transportTo } from '../../support/connections.js'
import { until } from '../../support/until.js'
import { eventhiveClient, hubInProcess } from './support.js'

/** Far more than the system's socket buffers hold. */
const BULK = Array.from({ length: 200 }, () => message('a', 'x'.repeat(200_000)))

async function pausedSubscriber(url) {
  const client = await eventhiveClient(url)
  await client.call('subscribe', { topics: ['a'] })
  client.socket.pause()
  return client
}

test('a stalled subscriber is cut off, and the publisher goes on', async () => {
  const hub = await hubInProcess({ stallTimeout: 200 })
  const { socket } = await pausedSubscriber(hub.url)
  expect(await (await transportTo(hub.url)).publish(BULK)).toEqual([])
  expect(hub.warnings).toEqual([expect.stringContaining('it stopped reading for 200ms')])
  socket.resume()
  await until(() => socket.readyState === socket.CLOSED)
  expect(socket.frames.length).toBeLessThan(BULK.length)
})

test('a slow subscriber holds up its own publisher alone, and loses nothing', async () => {
  const hub = await hubInProcess({ stallTimeout: 600_000 })
  const slow = await pausedSubscriber(hub.url)
  const publisher = await eventhiveClient(hub.url)
  const request = { method: 'publish', arguments: { topics: ['a'], data: 'x'.repeat(200_000) } }
  for (const _ of BULK) publisher.socket.send(JSON.stringify({ request }))

  // The hub sends a pong unasked only to a publisher that it keeps waiting.
  await new Promise((resolve) => publisher.socket.once('pong', resolve))
  const bystander = await transportTo(hub.url)
  const inbox = await collect(bystander, 'b')
  await bystander.publish([message('b')])
  await inbox.first(1)
  expect(publisher.socket.frames.length).toBeLessThan(BULK.length)

  slow.socket.resume()
  await until(() => publisher.socket.frames.length === BULK.length)
  await until(() => slow.socket.frames.length === 1 + BULK.length)
  expect(hub.warnings).toEqual([])
})
