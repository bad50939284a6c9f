import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { collectHeaders } from '../../../src/lib/message/headers.js'
import { unwrap, wrap } from '../../../src/lib/transport/redis/envelope.js'
import { startRedis } from '../../support/brokers.js'
import { hivectl, listening } from '../../support/cli.js'
import { collect, message, textOf, transportTo } from '../../support/connections.js'
import { forAll } from '../../support/properties.js'
import { startProxy } from '../../support/proxy.js'
import { redisClient, redisUser } from '../../support/redis.js'
import { until } from '../../support/until.js'

const LIVE = '+publish +subscribe +unsubscribe +psubscribe +punsubscribe'

describe('the envelope', () => {
  test('other clients see plain publishes as they are, and the rest as documented', async () => {
    const { url } = await startRedis()
    const [other, seen] = [redisClient(url), []]
    await other.on('message', (_, text) => seen.push(text)).subscribe('a')
    await (await transportTo(url)).publish([
      message('a', 'hivectl/0.1.0 started'),
      message('a', 'x', { headers: { K: ['1', '2'] }, replyTo: 'back' }),
      message('a', 'hivectl/1 {}\nx'),
    ])
    await until(() => seen.length === 3)
    expect(seen).toEqual([
      'hivectl/0.1.0 started',
      'hivectl/1 {"headers":{"K":["1","2"]},"reply":"back"}\nx',
      'hivectl/1 {}\nhivectl/1 {}\nx',
    ])
  })

  test('any plain payload comes back unchanged, however like an envelope it is', () => {
    const parts = fc.constantFrom('hivectl/1 {', 'hivectl/2 {', '}', '}\n', '"reply":"a"', '\n', 'é')
    return forAll(fc.array(parts), (chosen) => {
      const { payload, replyTo } = unwrap(Buffer.from(wrap(message('a', chosen.join('')))))
      expect([`${payload}`, replyTo]).toEqual([chosen.join(''), undefined])
    })
  })

  test('any headers, reply address and bytes come back', () => {
    const header = fc.tuple(fc.stringMatching(/^[!-9;-~]+$/), fc.string({ unit: 'grapheme' }))
    const sent = fc.record(
      {
        payload: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
        headers: fc.array(header, { minLength: 1 }).map(collectHeaders),
        replyTo: fc.string({ unit: 'binary', minLength: 1 }),
      },
      { requiredKeys: ['payload'] },
    )
    return forAll(sent, (one) => expect(unwrap(Buffer.from(wrap({ topic: 'a', ...one })))).toEqual(one))
  })

  test('any first line is an envelope or a part of the payload', () =>
    forAll(fc.dictionary(fc.constantFrom('headers', 'reply'), fc.jsonValue()), (extras) => {
      const text = `hivectl/1 ${JSON.stringify(extras)}\nx`
      expect([text, 'x']).toContain(`${unwrap(Buffer.from(text)).payload}`)
    }))

  test.each([
    'hivectl/1 {}',
    'hivectl/1 {broken\nx',
    'hivectl/2 {}\nx',
    'hivectl/1 {"reply":7}\nx',
    'hivectl/1 {"headers":"K"}\nx',
    'hivectl/1 {"headers":{"K":[7]}}\nx',
    'hivectl/1 {"headers":{"K":["a\\r\\nb"]}}\nx',
  ])('%j from another client is a plain payload', (text) => {
    expect(unwrap(Buffer.from(text))).toEqual({ payload: Buffer.from(text) })
  })
})

describe('logging in', () => {
  test('a password is needed, checked and never shown', async () => {
    const { url } = await startRedis({ args: ['--requirepass', 'right/one'] })
    await expect(transportTo(url)).rejects.toMatchObject({
      code: 'auth',
      message: expect.stringContaining('needs a password'),
    })
    const wrong = await hivectl(['publish', 'a', 'x', '--password', 'wrong-one', '--url', url])
    expect([wrong.code, wrong.stderr]).toEqual([3, expect.stringContaining('password is wrong')])
    expect(wrong.stderr).toContain("USER:PASSWORD@ before the address's host")
    expect(wrong.stderr).not.toContain('wrong-one')
    const transport = await transportTo(url.replace('//', '//:right%2Fone@'))
    expect(await transport.publish([message('a')])).toEqual([])
  })

  test('a server that quotes AUTH back does not get the password printed', async () => {
    const { url } = await startRedis({ args: ['--rename-command', 'AUTH', ''] })
    const error = await transportTo(url, { password: 'hunter2' }).catch((caught) => caught)
    expect([error.code, error.cause]).toEqual(['auth', undefined])
    expect(error.message).not.toContain('hunter2')
  })

  test('the user, database and name reach Redis, over one connection until it subscribes', async () => {
    const { url } = await startRedis()
    const transport = await transportTo(`${await redisUser(url, 'app', '+@all &*')}/3`, { name: 'my job' })
    await transport.publish([message('a')])
    const admin = redisClient(url)
    const ours = async () => (await admin.client('LIST')).split('\n').filter((line) => /user=app/.test(line))
    expect(await ours()).toEqual([expect.stringMatching(/name=my-job .* db=3 /)])
    await Promise.all([collect(transport, 'a'), collect(transport, 'b.*')])
    expect(await ours()).toHaveLength(2)
  })

  test('a database that cannot be selected is an error, not database 0', async () => {
    const { url } = await startRedis()
    await expect(transportTo(`${url}/orders`)).rejects.toMatchObject({ code: 'usage' })
    await expect(transportTo(`${url}?db=99`)).rejects.toThrow('select database 99: DB index is out of range')
  })

  test('subscribers are told when the login stops working', async () => {
    const { url } = await startRedis()
    const inbox = await collect(await transportTo(await redisUser(url, 'app', `${LIVE} &*`)), 'a')
    await redisClient(url).acl('DELUSER', 'app')
    expect(await until(() => inbox.failures[0])).toMatchObject({ code: 'auth' })
  })
})

describe('a locked-down user', () => {
  test('works in silence without INFO, CLIENT and PING, and a denied publish exits 4', async () => {
    const url = await redisUser((await startRedis()).url, 'app', `${LIVE} &orders.*`)
    const listener = await listening(['listen', 'orders.>', '--count', '1'], { url })
    const refused = await hivectl(['publish', 'secrets', 'x'], { url })
    expect([refused.code, refused.stderr]).toEqual([4, expect.stringContaining('cannot publish to secrets')])
    const allowed = await hivectl(['publish', 'orders.new', 'x'], { url })
    expect([allowed.code, allowed.stderr]).toEqual([0, expect.not.stringMatching(/warn|NOPERM/i)])
    expect((await listener.ended).records).toMatchObject([{ topic: 'orders.new', text: 'x' }])
  })

  test('is refused message by message, and told which rule is missing', async () => {
    const transport = await transportTo(await redisUser((await startRedis()).url, 'app', `${LIVE} &a.*`))
    const inbox = await collect(transport, 'a.b')
    const refusals = await transport.publish(['x', 'a.b', 'y'].map((topic) => message(topic, topic)))
    expect(refusals.map(({ index, error }) => [index, error.code, error.message])).toEqual([
      [0, 'denied', 'permission denied: cannot publish to x'],
      [2, 'denied', 'permission denied: cannot publish to y'],
    ])
    expect((await inbox.first(1)).map(textOf)).toEqual(['a.b'])
    for (const [topic, hint] of [
      ['a.b.>', 'exactly &a.b.*'],
      ['x', '&x'],
      [transport.inbox(), '--inbox-prefix'],
    ]) {
      await expect(collect(transport, topic)).rejects.toMatchObject({
        code: 'denied',
        message: expect.stringContaining(topic),
        hint: expect.stringContaining(hint),
      })
    }
  })

  test('loses only the subscription whose permission is withdrawn', async () => {
    const { url } = await startRedis()
    const transport = await transportTo(await redisUser(url, 'app', `${LIVE} &a &b`))
    const [kept, lost] = [await collect(transport, 'a'), await collect(transport, 'b')]
    await redisUser(url, 'app', `${LIVE} &a`)
    await until(() => transport.notices.some(({ type }) => type === 'reconnected'))
    expect(lost.failures).toMatchObject([{ code: 'denied' }])
    await transport.publish([message('a')])
    await kept.first(1)
    expect(kept.failures).toEqual([])
  })
})

test('listen notices a silent link, subscribes again and warns of missed messages', async () => {
  const { url } = await startRedis()
  const proxy = await startProxy(url)
  const flags = ['--ping-interval', '300ms', '--reconnect-wait', '50ms']
  const listener = await listening(['listen', 'a', ...flags], { url: proxy.url })
  proxy.swallow()
  await listener.says('may have been missed')
  const other = redisClient(url)
  await until(async () => (await other.publish('a', 'after')) && listener.stdout.includes('"text":"after"'))
})

test('a message beyond what Redis takes fails, and does not hang', async () => {
  const { url } = await startRedis({ args: ['--proto-max-bulk-len', '1mb'] })
  const outcome = await (await transportTo(url)).publish([message('a', 'x'.repeat(1_100_000))]).then(
    ([{ error }]) => error,
    (error) => error,
  )
  // Redis hangs up as it answers, and the reset can overtake the answer.
  expect(['too_large', 'disconnected']).toContain(outcome.code)
})
