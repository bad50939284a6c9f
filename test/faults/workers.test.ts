import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { hivectl, start } from '../support/cli.js'
import { connectionTo } from '../support/connections.js'
import { tempFile } from '../support/files.js'
import { STORES } from '../support/stores.js'
import { until } from '../support/until.js'
import { numbered } from '../transport/store/fixture.js'
import { deadLetters, gate, put, working } from '../worker/support.js'

const WORK = [
  'work',
  'jobs.*',
  '--group',
  'billing',
  '--ack-wait',
  '500ms',
  '--backoff',
  '20ms',
  '--reconnect-wait',
  '50ms',
]

/**
 * Numbers that end in 7 are poison, in 8 always fail, and in 9 fail once. 15 and 45 kill their worker the
 * first time that they run. The others are added to the log.
 */
const HANDLER = `n=$(cat)
case $n:$HIVECTL_ATTEMPT in *7:*) exit 65;; *8:*|*9:1) exit 1;; esac
case $n in 15|45) mkdir "$0.$n" 2>/dev/null && kill -9 $PPID && exit;; esac
echo "$n" >> "$0"`
const isDoomed = (text) => /[78]$/.test(text)

describe.each(Object.keys(STORES))('crashes on %s', { timeout: 180_000 }, (name) => {
  test('every message is handled or dead-lettered, though workers are killed', async () => {
    const { url } = await STORES[name](['jobs.>'])
    const connection = await connectionTo(url)
    const texts = numbered(60)
    await put(connection, 'jobs.a', texts)
    const log = tempFile('handled')
    const flags = ['--attempts', '4', '--backoff-factor', '1', '--concurrency', '3', '--batch', '10']
    const args = [...WORK, ...flags, '--drain', '--', 'sh', '-c', HANDLER, log]
    const runs = []
    do runs.push(await hivectl(args, { url }))
    while (runs.at(-1).code === 'SIGKILL')
    expect(runs.map(({ code }) => code).slice(-2)).toEqual(['SIGKILL', 0])

    const handled = new Set(readFileSync(log, 'utf8').split('\n'))
    const dead = new Set((await deadLetters(connection, 'jobs.*')).map(({ text }) => text))
    expect(texts.filter((text) => !dead.has(text) && (isDoomed(text) || !handled.has(text)))).toEqual([])
  })

  test('a message that kills its worker each time becomes a dead letter', async () => {
    const { url } = await STORES[name](['jobs.>'])
    const connection = await connectionTo(url)
    await put(connection, 'jobs.a', ['fatal'])
    const args = [...WORK, '--attempts', '2', '--drain', '--', 'sh', '-c', 'kill -9 $PPID']
    const codes = []
    for (let run = 0; run < 3; run++) codes.push((await hivectl(args, { url })).code)
    expect(codes).toEqual(['SIGKILL', 'SIGKILL', 0])
    expect(await deadLetters(connection)).toMatchObject([{ text: 'fatal', attempts: 2 }])
  })

  test('verdicts that are reached while the broker is away arrive once it is back', async () => {
    const broker = await STORES[name](['jobs.>'])
    const connection = await connectionTo(broker.url)
    await put(connection, 'jobs.a', numbered(2))
    const finish = gate()
    const handler = async (job, text) => {
      await finish.opened
      if (text === '1') job.deadLetter('poison')
    }
    const worker = await working(connection, handler, { concurrency: 2, drain: true })
    await until(() => worker.seen.length === 2)
    await broker.kill()
    await until(() => connection.notices.length > 0)
    finish.open()
    await broker.restart()
    expect(await worker.done).toBe('drained')
    expect((await deadLetters(connection)).map(({ text }) => text)).toContain('1')
  })

  test('a worker exits 3 once reconnecting is given up', async () => {
    const broker = await STORES[name](['jobs.>'])
    const worker = start([...WORK, '--max-reconnects', '1', '--', 'true'], { url: broker.url })
    await worker.says(/^Listening/m)
    await broker.kill()
    expect(await worker.ended).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('gave up reconnecting'),
    })
  })
})
