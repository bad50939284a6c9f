import { describe, expect, test } from 'vitest'
import { hivectl } from '../support/cli.js'
import { connectionTo } from '../support/connections.js'
import { STORES } from '../support/stores.js'
import { deadLetters, drained, failing, put } from '../worker/support.js'

const ORDERS = ['{"id":1}', '{"id":2}', '{"id":9007199254740993}']
const AS_TERMINAL =
  'process.stdin.isTTY = process.stderr.isTTY = true; process.stderr.getWindowSize = () => [80, 24]'

async function withDeadLetters(name) {
  const { url } = await STORES[name](['jobs.>'])
  const connection = await connectionTo(url)
  await put(connection, 'jobs.a', ORDERS, { headers: { Trace: ['a', 'b'] } })
  await drained(connection, failing, { attempts: 1 })
  const dlq = (verb, ...args) => hivectl(['dlq', verb, 'jobs.a', '--group', 'billing', ...args], { url })
  const left = async () => (await deadLetters(connection)).map(({ text }) => text)
  return { url, connection, dlq, left }
}

test.each(Object.keys(STORES))(
  'on %s, a mistyped group does not pass for one with no dead letters',
  async (name) => {
    const { url, dlq } = await withDeadLetters(name)
    const mistyped = await hivectl(['dlq', 'list', 'jobs.a', '--group', 'biling'], { url })
    expect(mistyped.stderr).toContain('No group biling takes jobs.a. Did you mean "billing"?')
    await dlq('purge', '--all', '--yes')
    expect((await dlq('list')).stderr).toBe('No dead letters\n')
  },
)

test.each(Object.keys(STORES))('on %s, dead letters are listed, shown, redriven and purged', async (name) => {
  const { connection, dlq, left } = await withDeadLetters(name)
  await drained(connection, undefined, { group: 'audit' })
  const listed = await dlq('list')
  const [first, second] = listed.records
  expect(first).toEqual({
    topic: 'jobs.a',
    time: expect.any(String),
    seq: expect.any(String),
    headers: { Trace: ['a', 'b'] },
    dead_letter: {
      group: 'billing',
      attempts: 1,
      error: 'no such customer',
      time: expect.any(String),
      seq: expect.any(String),
    },
    data: { id: 1 },
  })
  expect(listed.stdout).toContain(ORDERS[2])
  expect((await dlq('show', second.seq)).records).toEqual([second])

  expect((await dlq('redrive', '--where', 'data.id == `2`', '--json')).json).toEqual({ redriven: 1 })
  expect((await drained(connection, undefined, { group: 'audit' })).seen).toEqual([])
  expect((await drained(connection)).seen).toEqual([ORDERS[1]])

  expect((await dlq('purge', first.seq, '--yes', '--json')).json).toEqual({ purged: 1 })
  expect(await left()).toEqual([ORDERS[2]])
})

describe('nothing changes', () => {
  test.each([
    [['purge', '--all'], 2, 'will not delete 3 dead letters of group billing without consent'],
    [['purge', '--yes'], 2, 'no dead letters are selected'],
    [['redrive', '1', '--all'], 2, '--all does not go with sequences'],
  ])('with %j', async (args, code, reason) => {
    const { dlq, left } = await withDeadLetters('redis')
    expect(await dlq(...args)).toMatchObject({ code, stderr: expect.stringContaining(reason) })
    expect(await left()).toEqual(ORDERS)
  })

  test('when one of the sequences does not exist', async () => {
    const { dlq, left } = await withDeadLetters('redis')
    const [{ seq }] = (await dlq('list')).records
    expect(await dlq('redrive', seq, '99')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no dead letter 99'),
    })
    expect(await left()).toEqual(ORDERS)
  })
})

test.each([
  ['y\n', 0, []],
  ['n\n', 1, ORDERS],
  ['', 1, ORDERS],
])('on a terminal, purge asks, and the answer %j exits %i', async (input, code, expected) => {
  const { url, left } = await withDeadLetters('redis')
  const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(AS_TERMINAL)}` }
  const run = await hivectl(['dlq', 'purge', 'jobs.a', '--group', 'billing', '--all'], { url, env, input })
  expect(run).toMatchObject({ code, stderr: expect.stringContaining('Really delete 3 dead letters') })
  expect(await left()).toEqual(expected)
})
