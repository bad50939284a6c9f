import { expect, test } from 'vitest'
import { compileWhere } from '../../src/lib/message/where.js'
import { message } from '../support/connections.js'

const order = message('orders.created', '{"total":0,"tags":[]}', { time: 0, headers: { Trace: ['a'] } })

test.each([
  ["topic == 'orders.created' && headers.Trace[0] == 'a'", true],
  ['data.total', true],
  ['data.tags', false],
  ['data.total > `100`', false],
  ['length(data.missing) > `0`', false],
])('%s is %s', async (expression, expected) => {
  expect((await compileWhere(expression))(order)).toBe(expected)
})

test.each(['data.total > 100', 'lenght(data)', ''])(
  '%j is refused before any message',
  async (expression) => {
    await expect(compileWhere(expression)).rejects.toMatchObject({ code: 'usage' })
  },
)

test('an expression that is too deep to read is refused', async () => {
  for (const expression of [`${'a.'.repeat(50_000)}a`, `${'('.repeat(50_000)}a`]) {
    await expect(compileWhere(expression)).rejects.toThrow(/it nests too deeply$/)
  }
})

test.each([
  ['data.state != "done"', 'done'],
  ['total > `100`', 'total'],
  ['data.paid == true', 'true'],
  ["!contains(error, 'x') && data.a", 'error'],
  ['items[?n > `1`].id | [0]', 'items'],
])('%s is refused, since no record has that field', async (expression, field) => {
  await expect(compileWhere(expression)).rejects.toThrow(`a record has no field "${field}"`)
})

test.each([
  'data.items[?n > `1`].id | [0]',
  'headers."Nats-Msg-Id"[0]',
  'max_by(data.items, &n).n',
  'data | state',
  '@.data.[a, b]',
])('%s may name any field inside the record', async (expression) => {
  await expect(compileWhere(expression)).resolves.toBeTypeOf('function')
})
