import { beforeAll, describe, expect, test } from 'vitest'
import { MessagePath } from '../../src/lib/bus/path.js'
import { generateJweKey } from '../../src/lib/crypto/jwe-key.js'
import { startNats } from '../support/brokers.js'
import { hivectl, listening } from '../support/cli.js'
import { collect, message, textOf, transportTo } from '../support/connections.js'

const [SECRET, OTHER_SECRET] = [generateJweKey(), generateJweKey()]
let url

beforeAll(async () => {
  url = (await startNats()).url
})

function expectNoSecret(...runs) {
  for (const { stdout, stderr } of runs) expect(stdout + stderr).not.toContain(SECRET.slice(9, 30))
}

describe.each([
  { dialect: 'raw', topic: 'orders.created', elsewhere: 'orders.deleted' },
  { dialect: 'eventhive', topic: 'hive/orders/created', elsewhere: 'hive/orders/deleted' },
])('$dialect', ({ dialect, topic, elsewhere }) => {
  const flags = ['--dialect', dialect, '--secret', SECRET]

  async function sealed(secret, on) {
    const path = await MessagePath.create({ dialect, secrets: [secret] })
    return textOf(path.outbound(message(on, '{"forged":true}')))
  }

  test('listen drops and counts plain, tampered, wrongly keyed and moved messages', async () => {
    const listener = await listening(['listen', topic, '--count', '1', ...flags], { url })
    const transport = await transportTo(url)
    const tampered = (await sealed(SECRET, topic)).replace(/.(?=.{12}$)/, (one) => (one === 'A' ? 'B' : 'A'))
    const payloads = [
      '{"forged":true}',
      tampered,
      await sealed(OTHER_SECRET, topic),
      await sealed(SECRET, elsewhere),
    ]
    await transport.publish(payloads.map((payload) => message(topic, payload)))
    const publisher = await hivectl(['publish', topic, '{"price":1.50}', ...flags], { url })

    await listener.ended
    expect(listener.code).toBe(0)
    expect(listener.records).toMatchObject([{ topic, data: { price: 1.5 } }])
    expect(listener.stdout).toContain('"price":1.50')
    expect(listener.stderr).toMatch(/not sealed.*\n.*altered.*\n.*another secret.*\n.*another topic/)
    expect(listener.stderr).toContain('Dropped 4 messages')
    expectNoSecret(listener, publisher)
  })

  test("a tenant's request and reply travel sealed", async () => {
    const tenant = [...flags, '--tenant', 'acme']
    const service = await listening(['reply', topic, '{"answer":"in stock"}', ...tenant], { url })
    const wire = await collect(await transportTo(url), '>')
    const requester = await hivectl(
      ['request', topic, '{"question":"any left"}', '--timeout', '40s', ...tenant],
      { url },
    )

    expect(requester.records).toMatchObject([{ topic, data: { answer: 'in stock' } }])
    expect((await wire.first(2)).map(textOf).join()).not.toMatch(/any left|in stock/)
    expectNoSecret(service, requester)
  })
})

test.each([
  ['a cut key', ['--secret', SECRET.slice(0, -3)]],
  ['a misspelt flag', [`--secrets=${SECRET}`]],
  ['a payload that the dialect refuses', ['--dialect', 'eventhive', '--secret', SECRET]],
])('the error for %s does not show the secret', async (_, flags) => {
  const run = await hivectl(['publish', 'a', 'text', ...flags], { url })
  expect(run).toMatchObject({ code: 2, stderr: expect.stringContaining('Error:') })
  expectNoSecret(run)
})
