import { expect, test } from 'vitest'
import { collect, message, textOf, transportTo } from '../../support/connections.js'
import { eventhiveClient, hubInProcess } from './support.js'

const ALL = '__EventNotifier_ALL_TOPICS__'

async function subscriber(url, topics) {
  const client = await eventhiveClient(url)
  expect(await client.call('subscribe', { topics })).toMatchObject({ result: true, result_type: 'bool' })
  return client
}

test("calls and notifications have the shape of eventhive's", async () => {
  const { url } = await hubInProcess()
  const client = await subscriber(url, ['n/w/e'])
  expect(await client.call('_ping_')).toEqual({ result: 'pong', result_type: 'str', call_id: 'call-2' })
  const channel = (await client.call('_get_channel_id_')).result
  await (await transportTo(url)).publish([message('n/w/e', '{"a": 1.0}')])
  await client.heard(1)
  const subscription = { id: expect.any(String), subscriber_id: channel, topic: 'n/w/e', notifier_id: null }
  expect(JSON.parse(client.socket.frames.at(-1))).toEqual({
    request: {
      method: 'notify',
      arguments: { subscription, data: '{"a": 1.0}' },
      call_id: expect.any(String),
    },
    response: null,
  })
})

test('topics are exact, or all of them, until they are unsubscribed', async () => {
  const { url } = await hubInProcess()
  const [exact, all] = [await subscriber(url, ['a.*', 'two words', 'gone']), await subscriber(url, ALL)]
  await exact.call('unsubscribe', { topics: ['gone'] })
  await (await eventhiveClient(url)).call('publish', { topics: ['a.b', 'gone', 'two words'], data: 'x' })
  expect(await exact.heard(1)).toEqual([['two words', 'x']])
  expect((await all.heard(3)).map(([topic]) => topic)).toEqual(['a.b', 'gone', 'two words'])
})

test('a client hears itself only under another notifier id', async () => {
  const client = await subscriber((await hubInProcess()).url, ['a'])
  await client.call('publish', { topics: ['a'], data: 'own', notifier_id: null })
  await client.call('publish', { topics: ['a'], data: 'echo', notifier_id: 'other' })
  expect(await client.heard(1)).toEqual([['a', 'echo']])
})

test('data of any JSON type keeps its type and its numbers', async () => {
  const { url } = await hubInProcess()
  const [python, inbox] = [await subscriber(url, ['a.b']), await collect(await transportTo(url), 'a.*')]
  const { socket } = await eventhiveClient(url)
  for (const data of ['"Zo\\u00eb"', 'null', '{"id": 9007199254740993}']) {
    socket.send(
      `{"request":{"method":"publish","arguments":{"topics":["a.b"],"data":${data}},"call_id":"1"}}`,
    )
  }
  expect((await inbox.first(3)).map(textOf)).toEqual(['Zoë', '', '{"id": 9007199254740993}'])
  expect((await python.heard(3)).map(([, data]) => data)).toEqual(['Zoë', null, expect.any(Object)])
  expect(python.socket.frames.at(-1)).toContain('9007199254740993')
})

test('they get a message without its headers, and no binary one', async () => {
  const { url } = await hubInProcess()
  const client = await subscriber(url, ['a'])
  await (await transportTo(url)).publish([
    message('a', [0xff]),
    message('a', 'text', { headers: { K: ['v'] } }),
  ])
  expect(await client.heard(1)).toEqual([['a', 'text']])
})
