import { beforeAll, expect, test } from 'vitest'
import { startNats } from '../../support/brokers.js'
import { hivectl, listening } from '../../support/cli.js'
import { message, transportTo } from '../../support/connections.js'

let url
beforeAll(async () => {
  const permissions = '{ publish: ["open.>", "_ME.>"], subscribe: ["open.>", "_ME.>"] }'
  const config = `max_payload: 1024\nauthorization { users: [{ user: me, password: "hunter2", permissions: ${permissions} }] }`
  url = (await startNats({ config })).url.replace('//', '//me:hunter2@')
})

// A timeout that the test would not outlive shows that a denial is not waited out.
const PATIENT = ['--timeout', '1h']

test.each([
  [['publish', 'closed.a', 'x'], 'cannot publish to closed.a'],
  [['listen', 'closed.>'], 'cannot subscribe to closed.>'],
  [['request', 'closed.a', 'x', '--inbox-prefix', '_ME'], 'cannot publish to closed.a'],
  [['request', 'open.a', 'x'], /cannot subscribe to _INBOX\..*\n.*--inbox-prefix/],
  [['publish', 'open.a', 'x'.repeat(1025)], /1,025 bytes, and the broker takes at most 1,024/],
])('a refusal exits 4 and is named (%#)', async (args, reason) => {
  const { code, stderr } = await hivectl([...args, ...PATIENT], { url })
  expect(stderr).toMatch(reason)
  expect(stderr).not.toMatch(/hunter2|^Listening/m)
  expect(code).toBe(4)
})

test('a request works on the inbox prefix that the user may read', async () => {
  await listening(['reply', 'open.a', 'pong'], { url })
  const { records } = await hivectl(['request', 'open.a', 'ping', '--inbox-prefix', '_ME', ...PATIENT], {
    url,
  })
  expect(records[0].text).toBe('pong')
})

test('only the refused messages of a batch fail, and the connection lives on', async () => {
  const transport = await transportTo(url)
  const refusals = await transport.publish([
    message('closed.a'),
    message('open.a'),
    message('open.a', 'x'.repeat(1020), { headers: { Name: ['value'] } }),
    message(`open.${'a'.repeat(5000)}`),
    message('open.b'),
  ])
  expect(refusals.map(({ index, error }) => [index, error.code])).toEqual([
    [0, 'denied'],
    [2, 'too_large'],
    [3, 'too_large'],
  ])
  expect(transport.notices).toEqual([])
})
