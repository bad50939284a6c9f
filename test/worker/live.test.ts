import { expect, test } from 'vitest'
import { BROKERS } from '../support/brokers.js'
import { connectionTo, message } from '../support/connections.js'
import { STORES } from '../support/stores.js'
import { until } from '../support/until.js'
import { numbered } from '../transport/store/fixture.js'
import { failing, gate, inMemory, warningsOf, working } from './support.js'

const LIVE = { persistent: false }

function send(connection, texts) {
  return connection.transport.publish(texts.map((text) => message('jobs.a', text)))
}

test.each(['hub', 'nats'])(
  'on %s with nothing stored, a group shares live messages and says so',
  async (name) => {
    const connection = await connectionTo((await BROKERS[name]()).url)
    const [one, two] = [await working(connection), await working(connection)]
    const all = await working(connection, undefined, { broadcast: true })
    await send(connection, numbered(50))
    await until(() => one.seen.length + two.seen.length >= 50 && all.seen.length >= 50)
    expect([...one.seen, ...two.seen].sort()).toEqual(numbered(50).sort())
    expect(all.seen).toEqual(numbered(50))
    expect(one.isStored).toBe(false)
    expect(warningsOf(connection)).toContain('no delivery guarantees')
    for (const options of [{ persistent: true }, { drain: true }, { dedupeWindow: 1000 }]) {
      await expect(working(connection, undefined, options)).rejects.toMatchObject({ code: 'unsupported' })
    }
  },
)

test.each([
  ['no stream for the topic', {}, { topic: 'stray' }, 'not_found'],
  [
    'a wildcard that it cannot filter',
    { dialect: 'eventhive' },
    { topic: 'jobs.a/*', persistent: true },
    'unsupported',
  ],
])('a broker that stores, with %s, is no reason to go live', async (_, connector, options, code) => {
  const connection = await connectionTo((await STORES.jetstream(['jobs.>'])).url, connector)
  await expect(working(connection, undefined, options)).rejects.toMatchObject({ code })
})

test('a broker with no live groups gives every worker every message, and says so', async () => {
  const connection = await connectionTo((await BROKERS.redis()).url)
  const workers = [await working(connection, undefined, LIVE), await working(connection, undefined, LIVE)]
  await send(connection, ['a'])
  await until(() => workers.every(({ seen }) => seen.length === 1))
  expect(warningsOf(connection)).toContain('every worker gets every message')
})

test('a live message is retried in the process, then discarded', async () => {
  const connection = await inMemory()
  const worker = await working(connection, failing, { ...LIVE, backoff: 5 })
  await send(connection, ['a'])
  await until(() => worker.counts.discarded === 1)
  expect(worker.outcomes.map(({ attempt }) => attempt)).toEqual([1, 2, 3])
})

test('stopping tells how many live messages are lost', async () => {
  const connection = await inMemory()
  const finish = gate()
  const handler = (_, text) => (text === '0' ? failing() : finish.opened)
  const worker = await working(connection, handler, { ...LIVE, backoff: 60_000, batch: 5 })
  await send(connection, numbered(2500))
  await until(() => worker.seen.length === 2)
  worker.stop()
  finish.open()
  await worker.done
  expect(warningsOf(connection)).toContain('Lost 2,499 live messages')
})
