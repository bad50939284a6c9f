import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { isTransient } from '../../src/lib/transport/failures.js'
import { hivectl, listening, start } from '../support/cli.js'
import { connectionTo } from '../support/connections.js'
import { tempFile } from '../support/files.js'
import { STORES } from '../support/stores.js'
import { until } from '../support/until.js'
import { numbered } from '../transport/store/fixture.js'
import { deadLetters, gate, put, working } from './support.js'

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

/** Numbers that end in 7 are poison, in 8 always fail, and in 9 fail once. The others are added to the log. */
const HANDLER =
  'n=$(cat); case $n:$HIVECTL_ATTEMPT in *7:*) exit 65;; *8:*|*9:1) exit 1;; esac; echo "$n" >> "$0"'
const isDoomed = (text) => /[78]$/.test(text)

function linesOf(file) {
  return existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1) : []
}

describe.each(Object.keys(STORES))('crashes on %s', { timeout: 180_000 }, (name) => {
  test('every acknowledged publish is handled or dead-lettered, though workers and the broker are killed', async () => {
    const broker = await STORES[name](['jobs.>'])
    const { url } = broker
    const log = tempFile('handled')
    // With this many attempts, no run of crashes uses up those of a good message.
    const args = [...WORK, '--attempts', '8', '--backoff-factor', '1', '--concurrency', '3', '--batch', '10']
    const command = ['--', 'sh', '-c', HANDLER, log]
    const publisher = await connectionTo(url)
    const acknowledged = []
    let count = 0
    const publish = async (total) => {
      await until(async () => {
        const text = `${count++}`
        try {
          await put(publisher, `jobs.${count % 3}`, [text])
          acknowledged.push(text)
        } catch (error) {
          if (!isTransient(error)) throw error
        }
        return acknowledged.length >= total
      })
    }
    const inMidRun = async (crash) => {
      const [handled, goal] = [linesOf(log).length, acknowledged.length + 40]
      await Promise.all([publish(goal), until(() => linesOf(log).length >= handled + 5).then(crash)])
    }

    const survivor = await listening([...args, ...command], { url })
    for (let round = 0; round < 2; round++) {
      const victim = await listening([...args, ...command], { url })
      await inMidRun(() => victim.stop('SIGKILL'))
      await inMidRun(() => broker.restart())
    }
    await until(
      () => survivor.stderr.split('Reconnected').length > 2,
      () => survivor.stderr,
    )
    expect(await hivectl([...args, '--drain', ...command], { url })).toMatchObject({ code: 0 })
    expect(await survivor.stop()).toMatchObject({ code: 0 })

    const handled = new Set(linesOf(log))
    const dead = new Set((await deadLetters(await connectionTo(url), 'jobs.*')).map(({ text }) => text))
    expect(acknowledged).toHaveLength(160)
    expect(acknowledged.filter((text) => !(isDoomed(text) ? dead : handled).has(text))).toEqual([])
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
