import { beforeEach, describe, expect, test } from 'vitest'
import { BROKERS, startNats } from '../support/brokers.js'
import { hivectl, listening, start } from '../support/cli.js'
import { collect, textOf, transportTo } from '../support/connections.js'

test.each(Object.entries(BROKERS))(
  'on %s, what listen prints can be published again',
  async (_, startBroker) => {
    const { url } = await startBroker()
    const input = [
      '{"topic":"a.binary","base64":"AP8KgA=="}',
      '{"topic":"a.empty","text":""}',
      '{"topic":"a.json","headers":{"Trace":["a","b"]},"data":{"id":9007199254740993}}',
    ]
    const listener = await listening(['listen', 'a.*', '--count', '6'], { url })
    await hivectl(['publish', '--records'], { url, input: input.join('\n') })
    await listener.says('a.json')
    expect((await hivectl(['publish', '--records', '--json'], { url, input: listener.stdout })).json).toEqual(
      { published: 3 },
    )
    const { code, stdout } = await listener.ended
    expect(stdout.replace(/"time":"[^"]+",/g, '')).toBe(`${[...input, ...input].join('\n')}\n`)
    expect(code).toBe(0)
  },
)

describe('publish', () => {
  let broker
  let url
  let inbox
  beforeEach(async () => {
    broker = await startNats({ config: 'max_payload: 100' })
    url = broker.url
    inbox = await collect(await transportTo(url), '>')
  })

  test('all of stdin is one message, unaltered', async () => {
    const input = '\ufeff{{Count}}\r\n\n'
    const { code, stdout } = await hivectl(['publish', 'a', '-H', 'K: 1', '-H', 'K:2', '--id', '7'], {
      url,
      input,
    })
    expect({ code, stdout }).toEqual({ code: 0, stdout: '' })
    const [received] = await inbox.first(1)
    expect(textOf(received)).toBe(input)
    expect(received.headers).toEqual({ K: ['1', '2'], 'Nats-Msg-Id': ['7'] })
  })

  test('--template fills the topic, headers and payload, with no escaping', async () => {
    const args = ['publish', 'a.{{count}}', '{{who}} {{Count}}', '--id', 'n{{count}}', '--var', 'who=<"&>=']
    await hivectl([...args, '--template', '--count', '2', '--rate', '1000'], { url })
    expect(
      (await inbox.first(2)).map((got) => [got.topic, textOf(got), got.headers['Nats-Msg-Id'][0]]),
    ).toEqual([
      ['a.1', '<"&>= 1', 'n1'],
      ['a.2', '<"&>= 2', 'n2'],
    ])
  })

  test('refused lines are named, and the others are delivered', async () => {
    const big = 'x'.repeat(101)
    const { code, stderr } = await hivectl(['publish', 'a', '--lines'], {
      url,
      input: `one\n\n${big}\n${big}\ntwo`,
    })
    expect(stderr).toMatch(/Rejected lines 3-4: .*101 bytes.*\nError: 2 lines rejected, 2 delivered/)
    expect(code).toBe(4)
    expect((await inbox.first(2)).map(textOf)).toEqual(['one', 'two'])
  })

  test('a line that is no record exits 2', async () => {
    const { code, stderr } = await hivectl(['publish', 'a', '--records'], {
      url,
      input: 'oops\n{"data":1}\n',
    })
    expect(stderr).toMatch(/Rejected line 1: not a record.*\nError: 1 line rejected, 1 delivered/)
    expect(code).toBe(2)
  })

  test('lines go as they come, and losing the broker is a failure that says how far it got', async () => {
    const publisher = start(['publish', 'a', '--lines'], { url, input: null })
    publisher.child.stdin.write(`1\n${'x'.repeat(101)}\n`)
    await publisher.says('Rejected line 2')
    await broker.kill()
    publisher.child.stdin.write('3\n')
    const { code, stderr } = await publisher.ended
    expect(stderr).toMatch(/had confirmed 1 message\nError: lost the connection/)
    expect(code).toBe(3)
  })
})
