import { once } from 'node:events'
import { expect, test } from 'vitest'
import { WebSocketServer } from 'ws'
import { onEnd } from '../../support/cleanup.js'
import { collect, message, textOf, transportTo } from '../../support/connections.js'

const ALL = '__EventNotifier_ALL_TOPICS__'

/**
 * A model of what makes eventhive's server hard to use: it reads one frame of a connection at a time,
 * awaits the response to each notification, and hangs up on `unsubscribe`. test/interop runs the real one.
 */
async function startModel() {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 })
  const subscriptions = []
  const awaited = new Map()
  async function notify({ topics: [topic], data, notifier_id }, sender) {
    for (const [id, { socket, key }] of subscriptions.entries()) {
      if ((key !== topic && key !== ALL) || (socket === sender && !notifier_id)) continue
      const call_id = `${awaited.size}`
      const request = { method: 'notify', arguments: { subscription: { id: `${id}`, topic }, data }, call_id }
      socket.send(JSON.stringify({ request }))
      await new Promise((resolve) => awaited.set(call_id, resolve))
    }
  }
  async function handle({ request, response }, socket) {
    if (response) return awaited.get(response.call_id)()
    const { method, arguments: args, call_id } = request
    if (method === 'subscribe') subscriptions.push({ socket, key: args.topics[0] })
    else if (method !== 'publish') return socket.terminate()
    else await Promise.race([notify(args, socket), ...(args.sync ? [] : [null])])
    socket.send(JSON.stringify({ response: { result: true, call_id } }))
  }
  server.on('connection', (socket) => {
    let turn = Promise.resolve()
    socket.on('message', (frame) => (turn = turn.then(() => handle(JSON.parse(frame), socket))))
  })
  await once(server, 'listening')
  onEnd(() => server.close())
  return `ws://127.0.0.1:${server.address().port}/pubsub`
}

test('what the server cannot carry is declared, and refused message by message', async () => {
  const transport = await transportTo(await startModel())
  expect(transport.capabilities).toEqual({ binary: false, headers: false, replies: false, groups: false })
  const refusals = await transport.publish([
    message('a', [0xff]),
    message('a', 'fine'),
    message('a', '', { headers: { K: ['v'] } }),
    message('a', '', { replyTo: 'r' }),
  ])
  expect(refusals.map(({ index, error }) => [index, error.message.split('does not support ')[1]])).toEqual([
    [0, 'binary payloads'],
    [2, 'headers'],
    [3, 'requests and replies'],
  ])
  await expect(collect(transport, 'a', { group: 'g' })).rejects.toMatchObject({ code: 'unsupported' })
})

test('a client hears its own messages once, by name and by wildcard', async () => {
  const transport = await transportTo(await startModel())
  const [named, wild, end] = [
    await collect(transport, 'a.b'),
    await collect(transport, 'a.*'),
    await collect(transport, 'end'),
  ]
  await transport.publish([message('a.b', '1'), message('b.b', '2'), message('a.c', '3')])
  await wild.first(2)
  await transport.publish([message('end')])
  await end.first(1)
  expect(named.messages.map(textOf)).toEqual(['1'])
  expect(wild.messages.map(textOf)).toEqual(['1', '3'])
})

test('closing a subscription keeps the connection', async () => {
  const url = await startModel()
  const transport = await transportTo(url)
  const closed = await collect(transport, 'a')
  await closed.close()
  const open = await collect(transport, 'a')
  await (await transportTo(url)).publish([message('a', 'Zoë')])
  expect(open.messages.map(textOf)).toEqual(['Zoë'])
  expect([closed.messages, transport.notices]).toEqual([[], []])
})
