import { beforeEach, expect, test } from 'vitest'
import { listen } from '../../../src/lib/bus/listen.js'
import { answerAll } from '../../../src/lib/bus/reply.js'
import { request } from '../../../src/lib/bus/request.js'
import { collect, connectionTo, message, textOf, transportTo } from '../../support/connections.js'
import { until } from '../../support/until.js'

export function deliveryContract(startBroker) {
  let url
  let sender
  let receiver
  beforeEach(async () => {
    url = (await startBroker()).url
    sender = await transportTo(url)
    receiver = await transportTo(url)
  })

  test('payloads arrive byte for byte, with and without headers', async () => {
    const payloads = [
      '',
      'Zoë 🐝',
      '\ufeff{"id": 9007199254740993}\r\n',
      [0x00, 0xff, 0x0a, 0x80],
      'x'.repeat(500_000),
    ]
    const sent = payloads.flatMap((payload) => [
      message('a', payload),
      message('a', payload, { headers: { K: ['v'] } }),
    ])
    const inbox = await collect(receiver, 'a')
    expect(await sender.publish(sent)).toEqual([])
    const hex = ({ payload }) => Buffer.from(payload).toString('hex')
    expect((await inbox.first(sent.length)).map(hex)).toEqual(sent.map(hex))
  })

  test('headers keep their case, order and repeats', async () => {
    const headers = JSON.parse('{"Trace":["b","a","b"],"trace":["é: x"],"Empty":[""],"__proto__":["p"]}')
    const inbox = await collect(receiver, 'a')
    await sender.publish([message('a', 'with', { headers }), message('a', 'without')])
    const [first, second] = await inbox.first(2)
    expect(Object.entries(first.headers)).toEqual(Object.entries(headers))
    expect(second.headers).toBeUndefined()
    expect(second.replyTo).toBeUndefined()
  })

  test.each([
    ['a.*', '.', ['a.b', 'a.[x]']],
    ['a.>', '.', ['a.b', 'a.b.c', 'a.[x]']],
    ['*.b', '.', ['a.b', 'ab.b']],
    ['a.*.c', '.', ['a.b.c']],
    ['a.[x]', '.', ['a.[x]']],
    ['a?.*', '.', []],
    ['n/*', '/', ['n/w', 'n/v1.2']],
    ['n/>', '/', ['n/w', 'n/w/e', 'n/v1.2']],
  ])('%s matches by tokens', async (pattern, separator, expected) => {
    const inbox = await collect(receiver, pattern, { separator })
    const end = await collect(receiver, 'end')
    const topics = ['a', 'a.b', 'a.b.c', 'ab.b', 'a.[x]', 'n/w', 'n/w/e', 'n/v1.2', 'end']
    await sender.publish(topics.map((topic) => message(topic)))
    await end.first(1)
    expect(inbox.messages.map(({ topic }) => topic)).toEqual(expected)
  })

  test('order holds across calls that overlap', async () => {
    const inbox = await collect(receiver, 'a.*')
    const numbers = Array.from({ length: 5000 }, (_, index) => `${index}`)
    const batches = Array.from({ length: 50 }, (_, batch) => numbers.slice(batch * 100, batch * 100 + 100))
    await Promise.all(batches.map((batch) => sender.publish(batch.map((n) => message(`a.${n % 3}`, n)))))
    expect((await inbox.first(5000)).map(textOf)).toEqual(numbers)
  })

  test("each subscription gets its own copy, the sender's included", async () => {
    const inboxes = [
      await collect(sender, 'a.b'),
      ...(await Promise.all(['a.b', 'a.b', 'a.*', 'a.>'].map((topic) => collect(receiver, topic)))),
    ]
    await sender.publish([message('a.b', 'one'), message('a.b', 'two')])
    for (const inbox of inboxes) expect((await inbox.first(2)).map(textOf)).toEqual(['one', 'two'])
  })

  test('a closed subscription hears nothing, and its twin goes on', async () => {
    const [closed, open] = [await collect(receiver, 'a'), await collect(receiver, 'a')]
    await closed.close()
    await closed.close()
    await sender.publish([message('a')])
    await open.first(1)
    expect(closed.messages).toEqual([])
  })

  test('a group shares messages, or is refused clearly', async () => {
    if (!receiver.capabilities.groups) {
      await expect(listen(await connectionTo(url), ['a'], 'g')).rejects.toMatchObject({ code: 'unsupported' })
      return
    }
    const members = [
      await collect(receiver, 'a', { group: 'g' }),
      await collect(await transportTo(url), 'a', { group: 'g' }),
    ]
    const outsider = await collect(receiver, 'a')
    const numbers = Array.from({ length: 200 }, (_, index) => `${index}`)
    await sender.publish(numbers.map((n) => message('a', n)))
    await outsider.first(200)
    await until(() => members[0].messages.length + members[1].messages.length >= 200)
    expect(members.flatMap(({ messages }) => messages.map(textOf)).sort()).toEqual(numbers.sort())
    expect(members.every(({ messages }) => messages.length > 0)).toBe(true)
  })

  test('each request gets its own reply', async () => {
    const [service, client] = [await connectionTo(url), await connectionTo(url)]
    const upper = (asked) => ({ payload: Buffer.from(textOf(asked).toUpperCase()), headers: asked.headers })
    void answerAll(service, await listen(service, ['upper']), upper, 10)
    const replies = await Promise.all(
      ['a', 'b', ''].map((text) =>
        request(client, message('upper', text, { headers: { N: [text] } }), { timeout: 30_000 }),
      ),
    )
    expect(replies.map((reply) => [textOf(reply), reply.headers.N])).toEqual([
      ['A', ['a']],
      ['B', ['b']],
      ['', ['']],
    ])
  })

  test('a request that nobody hears is told from one that nobody answers', async () => {
    const client = await connectionTo(url)
    await expect(request(client, message('a'), { timeout: 30_000 })).rejects.toMatchObject({
      code: 'no_responder',
    })
    await collect(receiver, 'a')
    await expect(request(client, message('a'), { timeout: 100 })).rejects.toMatchObject({ code: 'timeout' })
  })
}
