import { describe, expect, test } from 'vitest'
import { scraperOf, snapshotOf, troubled } from '../monitor/support.js'
import { startHub, startNats } from '../support/brokers.js'
import { hivectl, start } from '../support/cli.js'
import { connectionTo, message } from '../support/connections.js'
import { tempFolder } from '../support/files.js'
import { STORES } from '../support/stores.js'
import { until } from '../support/until.js'
import { put } from '../worker/support.js'

const scraped = (scrape, ...lines) =>
  until(async () => {
    const text = await scrape()
    return lines.every((line) => text.includes(line)) && text
  }, lines.join(' and '))

describe.each([
  ['jetstream', 'JOBS'],
  ['redis', 'jobs.run'],
])('%s', (name, stream) => {
  async function withBacklog() {
    const broker = await STORES[name](['jobs.>'])
    const connection = await connectionTo(broker.url)
    await troubled(connection, { dead: ['a'], pending: ['b', 'c'] })
    return { ...broker, connection }
  }

  test('a limit on a topic that no group takes does not pass unseen', async () => {
    const { url } = await withBacklog()
    const { code, stderr } = await hivectl(['monitor', 'jbos.>', '--once', '--max-lag', '1h'], { url })
    expect(stderr).toContain('no group takes jbos.>')
    expect(code).toBe(4)
  })

  test('--once prints the groups, and exits 1 over a limit', async () => {
    const { url } = await withBacklog()
    const [within, over] = await Promise.all([
      hivectl(['monitor', '--once', '--max-pending', '2', '--max-lag', '1h', '--max-dead-letters', '1'], {
        url,
      }),
      hivectl(
        ['monitor', '--once', '--json', '--max-pending', '1', '--max-lag', '1ms', '--max-dead-letters', '0'],
        { url },
      ),
    ])
    expect(within).toMatchObject({ code: 0, stderr: '' })
    expect(within.stdout).toMatch(/billing +2 +0 +0 +0 +[\d.]+ +1\n/)
    expect(over.code).toBe(1)
    expect(over.json).toMatchObject({
      streams: [{ name: stream, messages: 3 }],
      groups: [
        {
          stream,
          group: 'billing',
          pending: 2,
          unacked: 0,
          lag_seconds: expect.any(Number),
          dead_letters: 1,
        },
      ],
    })
    expect(over.stderr).toMatch(/billing has 2 pending.*\n.*a lag of.*\n.*1 dead letter/)
  })

  test('--metrics needs no terminal, and tells no stale lag while the broker is away', async () => {
    const { url, connection, kill } = await withBacklog()
    const monitor = start(['monitor', '--metrics', '0'], { url })
    const scrape = await scraperOf(monitor)
    expect(scrape.url).toMatch(/^http:\/\/127\.0\.0\.1:/)
    await put(connection, 'jobs.run', ['d'])
    await scraped(
      scrape,
      'hivectl_messages_consumed_total{topic="jobs.run",status="seen"} 1\n',
      `hivectl_group_pending{stream="${stream}",group="billing"} 3\n`,
      `hivectl_group_lag_seconds{stream="${stream}",group="billing"}`,
    )
    await kill()
    expect(
      await scraped(scrape, 'hivectl_connected 0', 'hivectl_errors_total{type="disconnected"}'),
    ).not.toContain('billing')
    expect((await monitor.stop()).code).toBe(0)
  })
})

test('work --metrics tells of outcomes, errors, latency and its own group', async () => {
  const { url } = await STORES.jetstream(['jobs.>'])
  const connection = await connectionTo(url)
  await troubled(connection, { pending: ['good', 'bad'] })
  const flags = ['--group', 'audit', '--attempts', '2', '--backoff', '1ms', '--metrics', '0']
  const scrape = await scraperOf(start(['work', 'jobs.run', ...flags, '--', 'grep', '-q', 'good'], { url }))
  const text = await scraped(
    scrape,
    ...['handled', 'retried', 'dead_lettered'].map((status) => `{topic="jobs.run",status="${status}"} 1\n`),
    'hivectl_consume_latency_seconds_count 2\n',
    'hivectl_group_dead_letters{stream="JOBS",group="audit"} 1\n',
  )
  expect(text).toMatch(/^hivectl_errors_total\{type="\w+"\} 2$/m)
  expect(text).not.toContain('billing')

  const taken = await hivectl(['monitor', '--metrics', new URL(scrape.url).port], { url })
  expect(taken).toMatchObject({ code: 2, stderr: expect.stringContaining('the port is in use') })
})

test('watching creates nothing that the config declares', async () => {
  const { url } = await startNats({ jetstream: true })
  const cwd = tempFolder({ 'hivectl.yaml': 'streams:\n  ORDERS: {subjects: [orders.>]}\n' })
  const connection = await connectionTo(url)
  const scrape = await scraperOf(start(['monitor', '--metrics', '0'], { url, cwd }))
  await connection.transport.publish([message('orders.created')])
  await scraped(scrape, 'orders.created')
  expect((await snapshotOf(connection)).streams).toEqual([])
})

test('with no terminal it points to --once, and a limit never passes where nothing is stored', async () => {
  const { url } = await startHub()
  const [bare, once, limited] = await Promise.all(
    [[], ['--once', '--json'], ['--once', '--max-lag', '1s']].map((flags) =>
      hivectl(['monitor', ...flags], { url }),
    ),
  )
  expect(bare).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('--once') })
  expect([once.code, once.json]).toEqual([0, { streams: [], groups: [] }])
  expect(limited.code).toBe(2)
})
