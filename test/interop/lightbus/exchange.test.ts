import { beforeAll, expect, test } from 'vitest'
import { startRedis } from '../../support/brokers.js'
import { hivectl, listening } from '../../support/cli.js'
import { tempFile } from '../../support/files.js'
import { peerOf } from '../support/python.js'

const EVENT = 'shop.auth.registered'
const ZOE = { name: 'Zoë', age: 30 }
let startPeer

beforeAll(async () => {
  startPeer = await peerOf('lightbus')
})

async function bus(streamUse = 'per_api', ...more) {
  const { url } = await startRedis()
  const flags = ['--url', url, '--dialect', 'lightbus', ...more]
  return {
    peer: await startPeer([url, streamUse]),
    run: (command, ...args) => hivectl([...command.split(' '), ...flags, ...args]),
    start: (command, ...args) => listening([command, ...flags, ...args]),
  }
}

test.each([['per_api'], ['per_event', '--stream-per-event']])(
  'events go both ways with a stream %s, and a recording is read again',
  async (...choice) => {
    const { peer, run, start } = await bus(...choice)
    const recording = tempFile('events.jsonl')
    const listener = await start('listen', EVENT, '--from', 'start', '--count', '2', '--record', recording)

    const publisher = await run(
      'publish',
      EVENT,
      JSON.stringify(ZOE),
      '--id',
      'user-7',
      '--meta',
      'version=2',
    )
    expect(publisher.code, publisher.stderr).toBe(0)
    peer.tell(['fire', 'deleted', { name: 'Al' }])
    peer.tell(['fire', 'registered', { name: 'Bo', age: 4 }])
    const [ours, theirs] = await peer.printed(2)
    expect(ours).toEqual({ id: 'user-7', version: 2, data: ZOE })

    const { records, stderr } = await listener.ended
    const meta = { id: theirs.id, api_name: 'shop.auth', event_name: 'registered', version: 1 }
    expect(records[1]).toMatchObject({ topic: EVENT, data: { name: 'Bo', age: 4 }, meta })
    expect(stderr).not.toContain('Dropped')

    await run('replay', '--file', recording)
    expect((await peer.printed(4)).slice(2)).toEqual([ours, theirs])
  },
)

test('calls go both ways, and so does a failure of ours', async () => {
  const { peer, run, start } = await bus()
  const [greeting] = await Promise.all([
    run('request', 'shop.auth.greet', '{"name":"Zoë"}', '--timeout', '60s'),
    start('reply', 'node.echo', '--echo'),
    start('reply', 'node.fail', '--', 'sh', '-c', 'echo out of stock >&2; exit 1'),
  ])
  expect(greeting.records, greeting.stderr).toMatchObject([{ topic: 'shop.auth.greet', data: 'Hello, Zoë' }])

  peer.tell(['call', 'node', 'echo', ZOE])
  peer.tell(['call', 'node', 'fail', {}])
  expect(await peer.printed(2)).toEqual([{ result: ZOE }, { error: expect.stringContaining('out of stock') }])
})

test('the schemas that it shares are listed, and refuse bad events and calls', async () => {
  const { run } = await bus()
  const [list, event, call] = await Promise.all([
    run('schema list'),
    run('publish', EVENT, '{"name":"Zoë","age":"old"}'),
    run('request', 'shop.auth.greet', '{}'),
  ])
  expect(list.stdout).toContain(EVENT)
  expect([event.code, event.stderr]).toEqual([2, expect.stringContaining('data.age must be')])
  expect([call.code, call.stderr]).toEqual([2, expect.stringContaining('data.name is missing')])
})
