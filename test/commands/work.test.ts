import { writeFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { startRedis } from '../support/brokers.js'
import { BIN, hivectl, listening, start } from '../support/cli.js'
import { connectionTo } from '../support/connections.js'
import { tempFile } from '../support/files.js'
import { isRunning } from '../support/process.js'
import { until } from '../support/until.js'
import { deadLetters, drained, put } from '../worker/support.js'

const WORK = ['work', 'jobs.>', '--group', 'billing']

/** A broker that holds `texts`, and the way to drain it with a shell script. */
async function holding(texts, fields) {
  const { url } = await startRedis()
  const connection = await connectionTo(url)
  await put(connection, 'jobs.a', texts, fields)
  const drain = (script, ...flags) =>
    hivectl([...WORK, '--drain', ...flags, '--', 'sh', '-c', script], { url })
  return { url, connection, drain }
}

test('the command gets the bytes on stdin and the facts in its environment', async () => {
  const payload = Buffer.from('$(touch x) \x00\xff\n', 'latin1')
  const { drain } = await holding([payload], { headers: { 'Nats-Msg-Id': ['order 7'], Trace: ['a', 'b'] } })
  const run = await drain('cat; echo "$HIVECTL_TOPIC|$HIVECTL_ID|$HIVECTL_ATTEMPT|$HIVECTL_HEADERS" >&2')
  expect(run).toMatchObject({ code: 0, bytes: payload })
  expect(run.stderr).toContain('jobs.a|order 7|1|{"Nats-Msg-Id":["order 7"],"Trace":["a","b"]}\n')
  expect(run.stderr).toContain('Handled 1 message\n')
})

test('a publish inside the command continues its context, unless it has its own', async () => {
  const [traceparent, own] = ['a', 'c'].map((digit) => `00-${digit.repeat(32)}-${'b'.repeat(16)}-01`)
  const headers = { 'Correlation-Id': ['c-7'], Traceparent: [traceparent], tracestate: ['a=b'] }
  const records = [{ data: 1 }, { data: 2, headers: { Traceparent: [own] } }]
  const { url, drain } = await holding([records.map((record) => JSON.stringify(record)).join('\n')], {
    headers,
  })
  expect(await drain(`"${process.execPath}" "${BIN}" publish next --records -J`)).toMatchObject({ code: 0 })
  const { stdout } = await hivectl(['replay', 'next'], { url })
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).headers),
  ).toEqual([
    { 'Correlation-Id': ['c-7'], traceparent: [traceparent], tracestate: ['a=b'] },
    { 'Correlation-Id': ['c-7'], Traceparent: [own] },
  ])
})

test('a request passes on the context that it inherits', async () => {
  const { url } = await startRedis()
  const script = 'printf %s "$HIVECTL_CORRELATION_ID|$HIVECTL_TRACESTATE"'
  await listening(['reply', 'ask', '--', 'sh', '-c', script], { url, env: { HIVECTL_TRACESTATE: 'stale' } })
  const env = { HIVECTL_CORRELATION_ID: 'c-7' }
  expect((await hivectl(['request', 'ask', '', '--output', 'raw'], { url, env })).stdout.trim()).toBe('c-7|')
})

test('exit 0 acknowledges, 65 dead-letters at once, and anything else retries', async () => {
  const { connection, drain } = await holding(['0', '65', '3'])
  const run = await drain('n=$(cat); echo $n:$HIVECTL_ATTEMPT; echo why >&2; exit $n', '--backoff', '10ms')
  expect(run.stdout.split('\n').sort()).toEqual(['', '0:1', '3:1', '3:2', '3:3', '65:1'])
  expect(run.stderr).toContain('failed on attempt 2, retrying in 20ms: sh exited with 3: why')
  expect(run).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('Handled 1 message; 2 retried, 2 dead-lettered'),
  })
  expect(await deadLetters(connection)).toMatchObject([
    { text: '65', attempts: 1, error: 'sh exited with 65: why' },
    { text: '3', attempts: 3 },
  ])
})

test('a command need not read a large payload', async () => {
  const { drain } = await holding([Buffer.alloc(900_000)])
  expect((await drain('true')).stderr).toContain('Handled 1 message\n')
})

test.each([
  ['a missing command', ['--', './no-such-program'], 2, 'cannot run "./no-such-program"'],
  [
    '--on-error exit',
    ['--on-error', 'exit', '--', 'false'],
    1,
    'stopped at a failed message: false exited with 1',
  ],
])('%s stops the worker, and costs no message an attempt', async (_, args, code, reason) => {
  const { url, connection } = await holding(['a', 'b'])
  expect(await hivectl([...WORK, ...args], { url })).toMatchObject({
    code,
    stderr: expect.stringContaining(reason),
  })
  expect((await drained(connection)).outcomes).toMatchObject([{ attempt: 1 }, { attempt: 1 }])
})

test.each([
  ['too long', { Big: ['x'.repeat(3_000_000)] }],
  ['a NUL', { 'Nats-Msg-Id': ['a\0b'] }],
])('headers that no environment can hold (%s) fail only their own message', async (_, headers) => {
  const { connection, drain } = await holding(['odd'], { headers })
  await put(connection, 'jobs.a', ['fine'])
  expect(await drain('cat', '--attempts', '1')).toMatchObject({ code: 0, stdout: 'fine' })
  expect(await deadLetters(connection)).toMatchObject([{ error: expect.stringContaining('do not fit') }])
})

test('a handler timeout ends grandchildren too, also those that ignore SIGTERM', async () => {
  const { connection, drain } = await holding(['a'])
  const script = '(trap "" TERM; exec sleep 600) & echo $!; wait'
  const run = await drain(script, '--handler-timeout', '1s', '--attempts', '1')
  expect(await deadLetters(connection)).toMatchObject([{ error: 'the handler timed out after 1s' }])
  await until(() => !isRunning(Number.parseInt(run.stdout, 10)))
})

test.each(['SIGINT', 'SIGTERM'])(
  '%s to the whole process group lets the running command finish',
  async (signal) => {
    const { url, connection } = await holding(['a', 'b', 'c'])
    const go = tempFile('go')
    const script = 'echo started; until [ -e "$0" ]; do sleep 0.02; done; echo finished'
    const worker = start([...WORK, '--batch', '5', '--', 'sh', '-c', script, go], { url, detached: true })
    await worker.says('started')
    process.kill(-worker.child.pid, signal)
    await worker.says('Stopping')
    writeFileSync(go, '')
    expect(await worker.ended).toMatchObject({ code: 0, stdout: 'started\nfinished\n' })
    expect(worker.stderr).toContain('Handled 1 message; 2 handed back')
    expect((await drained(connection)).outcomes).toMatchObject([{ attempt: 1 }, { attempt: 1 }])
  },
)

test('a second signal ends the worker and its command at once', async () => {
  const { url } = await holding(['a'])
  const worker = await start([...WORK, '--', 'sh', '-c', 'echo pid $$; exec sleep 600'], { url }).says(
    /pid \d+\n/,
  )
  worker.child.kill('SIGTERM')
  await worker.says('Stopping')
  expect(await worker.stop()).toMatchObject({ code: 143 })
  await until(() => !isRunning(worker.stdout.match(/\d+/)[0]))
})

test('when the reader of its output leaves, the worker stops and fails no message', async () => {
  const { url, connection } = await holding(['a', 'b', 'c'])
  const worker = start([...WORK, '--attempts', '1', '--', 'head', '-c', '500000', '/dev/zero'], { url })
  worker.child.stdout.destroy()
  expect(await worker.ended).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('Handled 1 message\n'),
  })
  expect((await drained(connection)).seen).toEqual(['b', 'c'])
})

test("a stored request gets the command's stdout, which is not printed", async () => {
  const { url } = await holding([])
  const worker = await listening([...WORK, '--', 'tr', 'a-z', 'A-Z'], { url })
  const asked = await hivectl(
    ['request', 'jobs.a', 'hello', '--persistent', '-o', 'raw', '--timeout', '40s'],
    { url },
  )
  expect(asked.stdout).toBe('HELLO\n')
  expect(await worker.stop()).toMatchObject({ code: 0, stdout: '' })
})

test('--drain exits 1 when --timeout passes first', async () => {
  const { drain } = await holding(['a'])
  const run = await drain('false', '--backoff', '1h', '--timeout', '200ms')
  expect(run).toMatchObject({ code: 1, stderr: expect.stringContaining('not drained in 200ms') })
})

test('without a command it says where one goes', async () => {
  expect(await hivectl([...WORK, 'cat'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('after --'),
  })
})
