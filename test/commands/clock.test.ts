import { describe, expect, test } from 'vitest'
import { startHub } from '../support/brokers.js'
import { hivectl, start } from '../support/cli.js'
import { collect, connectionTo, textOf, transportTo } from '../support/connections.js'
import { STORES } from '../support/stores.js'
import { until } from '../support/until.js'
import { drained } from '../worker/support.js'

const CLOCK = ['clock', 'jobs.tick', '--every', '100ms', '--reconnect-wait', '50ms']

describe.each(Object.keys(STORES))('on %s', (name) => {
  test('several clocks emit each aligned tick once', async () => {
    const { url } = await STORES[name](['jobs.>'])
    const clocks = await Promise.all([0, 1].map(() => start(CLOCK, { url }).says('Storing ticks')))
    const printed = () => clocks.flatMap(({ records }) => records.map(({ data }) => data.time))
    const before = printed().length
    await until(() => printed().length >= before + 5)
    for (const clock of clocks) expect(await clock.stop()).toMatchObject({ code: 0 })
    const stored = (await drained(await connectionTo(url))).seen.map((text) => JSON.parse(text).time)
    expect(stored.sort()).toEqual([...new Set(printed())].sort())
    expect(stored.filter((time) => Date.parse(time) % 100 !== 0)).toEqual([])
  })

  test('a clock skips the ticks of an outage, and goes on', async () => {
    const broker = await STORES[name](['jobs.>'])
    const clock = await start(CLOCK, { url: broker.url }).says('"topic"')
    await broker.kill()
    await clock.says(/Skipped the tick of/)
    const skipped = clock.stderr.match(/Skipped the tick of (\S+):/)[1]
    await broker.restart()
    await until(() => clock.records.some(({ time }) => time > skipped))
    expect(clock.records.map(({ time }) => time)).not.toContain(skipped)
  })
})

test('--once sends one tick, and on a live transport says what that lacks', async () => {
  const { url } = await startHub()
  const inbox = await collect(await transportTo(url), 'ticks')
  const run = await hivectl(
    ['clock', 'ticks', '--cron', '* * * * * *', '--timezone', 'Asia/Kolkata', '--once'],
    { url },
  )
  expect(run).toMatchObject({ code: 0, stderr: expect.stringContaining('from every clock that runs') })
  expect(run.records).toMatchObject([{ data: { time: expect.stringMatching(/\.000Z$/) } }])
  expect((await inbox.first(1)).map(textOf)).toEqual([JSON.stringify(run.records[0].data)])
  expect(await hivectl(['clock', 'ticks', '--every', '1s', '--persistent'], { url })).toMatchObject({
    code: 2,
  })
})
