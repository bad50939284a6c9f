import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { startRedis } from '../support/brokers.js'
import { BIN, cleanEnv, hivectl, listening, start } from '../support/cli.js'
import { collect, message, textOf, transportTo } from '../support/connections.js'
import { tempFile, tempFolder } from '../support/files.js'
import { Running } from '../support/process.js'
import { redisClient } from '../support/redis.js'
import { STORES } from '../support/stores.js'
import { until } from '../support/until.js'
import { clientOf } from '../transport/store/fixture.js'

const UNWRITTEN = { code: 2, stderr: expect.stringContaining('cannot write to stdout') }

const numbered = (count, width) => Array.from({ length: count }, (_, index) => `${index}`.padEnd(width, 'x'))

describe('a stalled reader of stdout', () => {
  test.each(Object.keys(STORES))('misses nothing stored on %s, though the broker is killed', async (name) => {
    const broker = await STORES[name](['jobs.>'])
    const texts = numbered(20_000, 200)
    await (await clientOf(broker)).put('jobs.a', ...texts)
    const flags = ['--follow', '-o', 'raw', '-n', `${texts.length}`, '--reconnect-wait', '50ms']
    const reader = start(['replay', 'jobs.a', ...flags], { url: broker.url })
    const stdout = reader.child.stdout.pause()
    await until(() => stdout.readableLength > 0)
    await broker.restart()
    await reader.says('Reconnected')
    stdout.resume()
    expect((await reader.ended).code).toBe(0)
    expect(reader.stdout === `${texts.join('\n')}\n`).toBe(true)
  })

  test('is told how many live messages it lost', async () => {
    const { url } = await startRedis({ args: ['--client-output-buffer-limit', 'pubsub 0 0 0'] })
    const listener = await listening(['listen', 'a', '-o', 'raw'], { url })
    const stdout = listener.child.stdout.pause()
    const [size, total] = [1_000_000, 120]
    const sender = await transportTo(url)
    for (let sent = 0; sent < total; sent++) await sender.publish([message('a', Buffer.alloc(size))])
    const operator = redisClient(url)
    await until(async () => / omem=0 /.test(await operator.client('LIST', 'TYPE', 'pubsub')))
    let printed = 0
    stdout.removeAllListeners('data').on('data', (chunk) => (printed += chunk.length / (size + 1)))
    stdout.resume()
    const lost = () => [...listener.stderr.matchAll(/Lost (\d+) mess/g)].reduce((sum, [, n]) => sum + +n, 0)
    await until(() => Math.round(printed) + lost() === total)
    expect(lost()).toBeGreaterThan(0)
  })

  test('holds a worker back, which keeps its message and loses no output', async () => {
    const broker = await STORES.redis()
    const { put } = await clientOf(broker)
    const texts = numbered(4, 500_000)
    await put('jobs.a', ...texts)
    const args = ['work', 'jobs.a', '--group', 'billing', '--drain', '--', 'cat']
    const worker = start(args, { url: broker.url })
    const stdout = worker.child.stdout.pause()
    await until(() => stdout.readableLength > 0)
    const other = await listening(args, { url: broker.url })
    await until(() => other.bytes.length === 3 * 500_000)
    stdout.resume()
    expect((await Promise.all([worker.ended, other.ended])).map(({ code }) => code)).toEqual([0, 0])
    expect(worker.stdout + other.stdout === texts.join('')).toBe(true)
  })
})

describe('a full disk', () => {
  test('ends a recording with exit 2, which has all that was printed and replays up to the cut', async () => {
    const { url } = await startRedis()
    const file = tempFile('cut.jsonl')
    const listener = await limited(['listen', 'a', '-o', 'raw', '--record', file, '-s', url]).says(
      /^Listening/m,
    )
    const texts = numbered(100, 101)
    const sender = await transportTo(url)
    await sender.publish([message('a', texts[0])])
    await listener.says(texts[0])
    await sender.publish(texts.slice(1).map((text) => message('a', text)))
    expect(await listener.ended).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/cannot write the recording .*largest size allowed\n.*Free some space/),
    })

    const inbox = await collect(sender, 'a')
    const whole = readFileSync(file, 'utf8').split('\n').length - 1
    expect(await hivectl(['replay', '--file', file], { url })).toMatchObject({
      code: 0,
      stderr: expect.stringContaining(`cut off in line ${whole + 1}`),
    })
    const replayed = (await inbox.first(whole)).map(textOf)
    expect(replayed).toEqual(texts.slice(0, whole))
    expect(replayed.join('\n')).toContain(listener.stdout.trim())
  })

  test('fails a command whose last write to stdout fits only in part', async () => {
    const broker = await startRedis()
    await (await clientOf(broker)).put('jobs.a', 'x'.repeat(10_000))
    expect(await limited(['replay', 'jobs.a', '-s', broker.url], '> out').ended).toMatchObject(UNWRITTEN)
  })

  test('stops a worker, which hands back the message whose output is lost', async () => {
    const broker = await startRedis()
    await (await clientOf(broker)).put('jobs.a', 'a')
    const args = ['work', 'jobs.a', '--group', 'billing', '--drain', '-s', broker.url, '--', 'cat']
    expect(await limited(args, '> out', 0).ended).toMatchObject(UNWRITTEN)
    expect(await hivectl(args)).toMatchObject({ code: 0, stdout: 'a' })
  })

  test('fails a command that prints one result', async () => {
    expect(await limited(['keygen'], '> out', 0).ended).toMatchObject(UNWRITTEN)
  })

  test('is named as the reason when nothing can be recorded, and nothing is printed', async () => {
    const broker = await startRedis()
    await (await clientOf(broker)).put('jobs.a', 'a')
    const [file, reason] = existsSync('/dev/full') ? ['/dev/full', 'disk is full'] : ['out', 'largest size']
    expect(
      await limited(['replay', 'jobs.a', '--record', file, '-s', broker.url], '', 0).ended,
    ).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(reason),
    })
  })
})

/** Starts the CLI with a limit on the size of the files that it writes, in the shell's blocks. */
function limited(args, redirection = '', blocks = 4) {
  const script = `ulimit -f ${blocks} && exec "$@" ${redirection}`
  const options = { cwd: tempFolder(), env: cleanEnv() }
  return new Running('sh', ['-c', script, 'sh', process.execPath, BIN, ...args], options)
}
