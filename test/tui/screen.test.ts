import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import stringWidth from 'string-width'
import { describe, expect, test } from 'vitest'
import { generateJweKey } from '../../src/lib/crypto/jwe-key.js'
import { openBucket } from '../../src/lib/kv/open.js'
import { snapshotOf, troubled } from '../monitor/support.js'
import { startHub, startNats } from '../support/brokers.js'
import { connectionTo, message } from '../support/connections.js'
import { tempFile } from '../support/files.js'
import { apiTo } from '../support/jetstream.js'
import { STORES } from '../support/stores.js'
import { inTerminal } from '../support/tmux.js'
import { put } from '../worker/support.js'

const without = (text) => (screen) => !screen.includes(text)

async function watching(url, args = [], options = {}) {
  const terminal = await inTerminal(['monitor', ...args], { url, ...options })
  await terminal.shows('● connected')
  return terminal
}

async function sender(url, connector) {
  const connection = await connectionTo(url, connector)
  return (topic, payload, fields) =>
    connection.transport.publish([connection.path.outbound(message(topic, payload, fields))])
}

test('the tail opens, pauses, inspects, filters and saves, also where CI is set', async () => {
  const [{ url }, secret] = [await startHub(), generateJweKey()]
  const terminal = await watching(url, [], { env: { CI: 'true', HIVECTL_SECRET: secret } })
  const [send, sendUnsealed] = [await sender(url, { secrets: [secret] }), await sender(url)]
  await sendUnsealed('orders.forged', 'trust me')
  await send('orders.created', '{"id":9007199254740993,"total":5}', { headers: { Trace: ['abc'] } })
  await send('orders.paid', '{"total":500}')
  await terminal.shows(
    /orders.forged +does not open/,
    '{"total":500}',
    without('trust me'),
    without('Streams'),
  )

  await terminal.press('Up')
  await terminal.shows('paused at 2 of 3')
  await send('news.late', 'while paused')
  await terminal.shows('4 seen', '1 new', without('while paused'))
  await terminal.press('Enter')
  await terminal.shows(/Trace: +abc/, '"id": 9007199254740993')
  expect(await terminal.tmux('capture-pane', '-p', '-e')).toContain('\x1b[36m"id"')
  await terminal.press('Escape', 'Space')
  await terminal.shows('following', 'while paused')

  await terminal.type('/data.total > 100\r')
  await terminal.shows('is not valid JMESPath', '/data.total > 100█')
  await terminal.type('\x7f\x7f\x7f`100`\r')
  await terminal.shows('orders.paid', '1 kept', without('orders.created'))
  await terminal.type('s\x15missing/out.jsonl\r')
  await terminal.shows('cannot write the recording')
  await terminal.type('s\x15out.jsonl\r')
  await terminal.shows('Saved 1 message')
  const record = JSON.parse(readFileSync(join(terminal.folder, 'out.jsonl'), 'utf8'))
  expect(record).toMatchObject({ topic: 'orders.paid', text: expect.stringMatching(/^eyJ/) })

  await terminal.press('2')
  await terminal.shows(/▾ orders .* 3 /, /paid .* 1 /, /[▁-█]/)
  await terminal.type('jjh')
  await terminal.shows('▸ orders (3)', without('paid'))
  await terminal.type('kt')
  await terminal.shows('Tail /news.late', 'while paused', without('orders.paid'))
  await terminal.press('q')
  expect(await terminal.ended()).toMatchObject({ code: 0, isRestored: true })
})

test('wide and control characters stay in their columns, through a resize', async () => {
  const { url } = await startNats()
  const [terminal, send] = [await watching(url), await sender(url)]
  await send('注文.作成', '日本語'.repeat(60))
  await send('escape', '\x1b[2J\x1b]2;owned\x07\u009b\u202e')
  await send('binary', Buffer.from([0, 0xff, 0x0a, 0x80]))
  await send('plain', 'x'.repeat(200))

  for (const [columns, rows] of [
    [80, 24],
    [131, 40],
    [60, 12],
  ]) {
    await terminal.resize(columns, rows)
    const fills = (screen) =>
      screen.split('\n')[2].length === columns && screen.split('\n')[rows - 1].includes('q quit')
    const lines = (
      await terminal.shows(fills, '\\u001b[2J\\u001b]2;', 'binary 00 ff 0a 80', /語?…\n/, 'x…')
    ).split('\n')
    const start = (text) => stringWidth(lines.find((line) => line.includes(text)).split(text)[0])
    expect(start('日本語')).toBe(start('xxx'))
  }
  await terminal.resize(9, 3)
  await terminal.type('2345?')
  await terminal.resize(80, 24)
  await terminal.shows('Show these keys')
  await terminal.press('3')
  await terminal.shows('JetStream is not enabled')
  expect(await terminal.tmux('display', '-p', '#{pane_title}')).not.toContain('owned')
})

describe.each(Object.keys(STORES))('%s', (name) => {
  test('groups, browsing, dead letters and buckets, and all of it again after a restart', async () => {
    const broker = await STORES[name](['jobs.>'])
    const connection = await connectionTo(broker.url)
    await troubled(connection, { dead: ['first', 'second', 'third'], pending: ['waiting'] })
    const bucket = await openBucket(connection, 'settings', {})
    await bucket.put('colour', Buffer.from('red'))
    const terminal = await watching(broker.url, ['--max-pending', '0'])

    await terminal.press('3')
    await terminal.shows('4 stored', /billing +1 +0 +0 +3 /, 'Streams 1!', without('hivectl'))
    await terminal.press('Down')
    await terminal.shows('1 pending (limit 0)')
    await terminal.press('Enter')
    await terminal.shows(/first\n.*second\n.*third\n›.*waiting/)

    await terminal.press('4')
    await terminal.shows(/›.*cannot bill first/, /\n first\n/)
    await terminal.type('dnr')
    await terminal.shows('Redrive 1 dead letter of')
    await terminal.press('y')
    await terminal.shows(/›.*cannot bill second/, without('bill first'))
    await terminal.type('dy')
    await terminal.shows(/›.*cannot bill third/, without('second'))
    expect((await snapshotOf(connection)).groups).toMatchObject([{ pending: 2, unacked: 0, deadLetters: 1 }])

    await terminal.press('5')
    await terminal.shows('›settings')
    await terminal.press('Enter')
    await terminal.shows(/colour.*red/)
    await bucket.delete('colour')
    await terminal.shows(/colour.*deleted/)

    await broker.kill()
    await terminal.shows('○ reconnecting')
    await broker.restart()
    await terminal.shows('● connected', '1 gap')
    const again = await connectionTo(broker.url)
    await (await openBucket(again, 'settings')).put('size', Buffer.from('large'))
    await put(again, 'jobs.run', ['after the restart'])
    await terminal.shows(/size.*large/)
    await terminal.press('1')
    await terminal.shows('after the restart')
    await terminal.press('3')
    await terminal.shows(/billing +3 /)
  })
})

test('--read-only takes the changing keys away everywhere, and watching leaves nothing behind', async () => {
  const { url } = await STORES.jetstream(['jobs.>'])
  const connection = await connectionTo(url)
  await troubled(connection, { dead: ['first'] })
  await (await openBucket(connection, 'locks', {})).put('held', Buffer.from('1'))
  const api = await apiTo(url)
  const consumers = async () => (await api.call('INFO')).consumers
  const admin = await connection.transport.capabilities.admin()
  const before = [await admin.list(), await consumers()]
  const terminal = await watching(url, ['--read-only', '--persistent'])
  await terminal.press('4')
  await terminal.shows('read-only', 'cannot bill first', 'Enter open', without('redrive'))
  await terminal.type('ryRydyDy?')
  await terminal.shows('Save the listed', without('Redrive'), without('Delete'))
  await terminal.type('3\r')
  await terminal.shows('1 read')
  await terminal.press('5')
  await terminal.shows('›locks')
  await terminal.press('Enter')
  await terminal.shows('›held')
  await terminal.press('C-c')
  expect(await terminal.ended()).toMatchObject({ code: 0, isRestored: true })
  expect([await admin.list(), await consumers()]).toEqual(before)
})

test('a view that permissions deny says so while the others work', async () => {
  const config = 'authorization {users: [{user: u, password: p, permissions: {publish: {deny: "$JS.>"}}}]}'
  const url = (await startNats({ jetstream: true, config })).url.replace('//', '//u:p@')
  const terminal = await watching(url)
  for (const key of ['3', '4', '5']) {
    await terminal.press('2')
    await terminal.shows('─ Topics')
    await terminal.press(key)
    await terminal.shows('permission denied')
  }
  await (await sender(url))('news', 'still here')
  await terminal.press('1')
  await terminal.shows('still here', without('u:p@'))
})

test('the terminal is restored after a signal, a bug and a broker that stays away', async () => {
  const broker = await startNats()
  const bug = tempFile('bug.cjs', "process.on('SIGUSR2', () => { throw new Error('planted') })")
  const [stopped, hungUp, crashed, abandoned] = await Promise.all([
    watching(broker.url),
    watching(broker.url),
    watching(broker.url, [], { nodeFlags: ['--require', bug] }),
    watching(broker.url, ['--max-reconnects', '0']),
  ])
  process.kill(stopped.pid(), 'SIGTERM')
  process.kill(hungUp.pid(), 'SIGHUP')
  process.kill(crashed.pid(), 'SIGUSR2')
  expect(await stopped.ended()).toMatchObject({ code: 0, isRestored: true })
  expect(await hungUp.ended()).toMatchObject({ code: 0, isRestored: true })
  expect(await crashed.ended()).toMatchObject({
    code: 70,
    isRestored: true,
    screen: expect.stringContaining('planted'),
  })
  await broker.kill()
  expect(await abandoned.ended()).toMatchObject({
    code: 3,
    isRestored: true,
    screen: expect.stringContaining('Error:'),
  })
})
