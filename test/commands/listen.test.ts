import { readFileSync } from 'node:fs'
import { beforeEach, expect, test } from 'vitest'
import { startNats } from '../support/brokers.js'
import { BIN, hivectl, listening } from '../support/cli.js'
import { message, transportTo } from '../support/connections.js'
import { tempFile } from '../support/files.js'
import { until } from '../support/until.js'

let broker
let url
beforeEach(async () => {
  broker = await startNats()
  url = broker.url
})

const send = async (...messages) => (await transportTo(url)).publish(messages)

test('--where and --count pick what is printed and recorded, and a recording is added to', async () => {
  const path = tempFile('kept.jsonl', '{"cut":')
  const listener = await listening(
    ['sub', 'a', 'b', '--where', 'data.n > `1`', '-n', '2', '--record', path],
    { url },
  )
  await send(
    message('a', '{"n":1}'),
    message('b', '{"n":2}\n'),
    message('a', '{"n":3}'),
    message('a', '{"n":4}'),
  )
  const { code, records } = await listener.ended
  expect(records.map(({ data }) => data.n)).toEqual([2, 3])
  expect(readFileSync(path, 'utf8')).toMatch(/^{"cut":\n.*"text":"{\\"n\\":2}\\n"}\n.*"data":{"n":3}}\n$/)
  expect(code).toBe(0)
})

test.each([
  [[], 'got no message in 50ms'],
  [['--count', '2'], 'got 0 of 2 messages in 50ms'],
])('running out of time with %j exits 1', async (flags, reason) => {
  const { code, stderr } = await hivectl(['listen', 'a', '--timeout', '50ms', ...flags], { url })
  expect(stderr).toContain(reason)
  expect(code).toBe(1)
})

test('--trigger runs once the subscription is live, and its output is not data', async () => {
  const trigger = `echo noise; "${process.execPath}" "${BIN}" publish a hello`
  const { code, stdout, stderr } = await hivectl([
    'listen',
    'a',
    '-n',
    '1',
    '-o',
    'raw',
    '--trigger',
    trigger,
    '-s',
    url,
  ])
  expect({ code, stdout }).toEqual({ code: 0, stdout: 'hello\n' })
  expect(stderr).toContain('noise')
})

test('a failed trigger ends the wait', async () => {
  const { code, stderr } = await hivectl(['listen', 'a', '--trigger', 'exit 7'], { url })
  expect(stderr).toContain('the trigger exited with 7')
  expect(code).toBe(1)
})

test('a closed pipe ends it quietly', async () => {
  const listener = await listening(['listen', 'a'], { url })
  listener.child.stdout.destroy()
  await send(message('a'))
  const { code, stderr } = await listener.ended
  expect(stderr).toMatch(/^Listening.*\n$/)
  expect(code).toBe(0)
})

test('Ctrl-C ends it even when nobody reads its output', async () => {
  const listener = await listening(['listen', 'a'], { url })
  const { stdout } = listener.child
  stdout.removeAllListeners('data').pause()
  await send(...Array(20).fill(message('a', 'x'.repeat(500_000))))
  await until(() => stdout.readableLength > 0)
  listener.child.kill('SIGINT')
  await until(() => listener.child.exitCode !== null)
  expect(listener.child.exitCode).toBe(0)
})

test('it reconnects, and says so', async () => {
  const listener = await listening(['tail', 'a', '-n', '1', '--reconnect-wait', '50ms'], { url })
  await broker.restart()
  await listener.says(/Connection lost.*\nReconnected\n.*may have been missed/)
  await send(message('a', 'after'))
  expect((await listener.ended).records[0].text).toBe('after')
})

test('it exits 3 when reconnecting is given up', async () => {
  const listener = await listening(['listen', 'a', '--max-reconnects', '1', '--reconnect-wait', '10ms'], {
    url,
  })
  await broker.kill()
  expect((await listener.ended).code).toBe(3)
})
