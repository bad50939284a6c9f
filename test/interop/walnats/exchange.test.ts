import { beforeAll, expect, test } from 'vitest'
import { generateFernetKey } from '../../../src/lib/crypto/fernet.js'
import { startNats } from '../../support/brokers.js'
import { hivectl, listening } from '../../support/cli.js'
import { until } from '../../support/until.js'
import { peerOf } from '../support/python.js'

const SHOW = `console.log(JSON.stringify({ ...JSON.parse(process.env.HIVECTL_META), id: process.env.HIVECTL_ID,
  attempt: process.env.HIVECTL_ATTEMPT, time: Date.now(), data: JSON.parse(fs.readFileSync(0)) }))`
let startPeer

beforeAll(async () => {
  startPeer = await peerOf('walnats')
})

test.each([
  ['plain', ''],
  ['sealed', generateFernetKey()],
])('%s events, delays, traces and requests go both ways', async (_, key) => {
  const { url } = await startNats({ jetstream: true })
  const flags = ['--url', url, '--dialect', 'walnats', ...(key ? [`--secret=${key}`] : [])]
  // Ours comes first, so walnats has to accept the stream that it made.
  const [worker, listener] = await Promise.all([
    listening(['work', 'node.note', '--group', 'node', ...flags, '--', process.execPath, '-e', SHOW]),
    listening(['listen', 'node.note', '--count', '1', ...flags]),
  ])
  // walnats reads a delay as UTC only where the local time is.
  const peer = await startPeer([url, key], { TZ: 'UTC' })

  peer.tell(['emit', { n: 1 }, { uid: 'note-1', trace_id: 't1', delay: 1.5 }])
  expect((await listener.ended).records).toMatchObject([{ data: { n: 1 }, meta: { trace_id: 't1' } }])
  const due = Date.now() + 2000
  const at = new Date(due).toISOString()
  await hivectl(['publish', 'python.note', '{"n":2}', '--at', at, '--meta', 'trace_id=t2', ...flags])

  const [handled] = await until(() => worker.records.length > 0 && worker.records, 'our worker')
  expect(handled).toMatchObject({ data: { n: 1 }, id: 'note-1', trace_id: 't1', attempt: '1' })
  expect(handled.time).toBeGreaterThanOrEqual(Math.floor(handled.delayed_until * 1000))
  const [seen] = await peer.printed(1)
  expect(seen).toMatchObject({ data: { n: 2 }, trace: 't2' })
  expect(seen.time).toBeGreaterThan(due - 5)

  peer.tell(['request', { n: 3 }, {}])
  expect((await peer.printed(2))[1]).toMatchObject({ reply: { data: { n: 3 } } })
  const asked = await hivectl(['request', 'python.note', '{"n":4}', '--timeout', '60s', ...flags])
  expect(asked.records, asked.stderr).toMatchObject([{ data: { seen: { n: 4 } } }])
})
