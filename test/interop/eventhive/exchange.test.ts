import { beforeAll, describe, expect, test } from 'vitest'
import { stringify } from 'yaml'
import { startHub, startRedis } from '../../support/brokers.js'
import { hivectl, listening } from '../../support/cli.js'
import { tempFile } from '../../support/files.js'
import { pythonWith } from '../support/python.js'
import { runPython, startPythonHub } from './support.js'

const SECRET = 'hönig & wax'
const DATA = '{"price":10.0,"fee":1.50,"tiny":1e-7,"id":9007199254740993,"10":"Zoë 🐝","9":[{},[]]}'
const SEEN_IN_PYTHON = ['"price": 10.0', '"fee": 1.5', '"tiny": 1e-07', '"id": 9007199254740993']
const SEEN_FROM_PYTHON = /(?=.*"price": ?10\.0)(?=.*"tiny": ?1e-07)(?=.*"id": ?9007199254740993)/
let python

beforeAll(async () => {
  python = await pythonWith('eventhive')
})

describe.each([
  ["eventhive's hub", 'fastapi', () => startPythonHub(python)],
  ["hivectl's hub", 'fastapi', startHub],
  ['Redis', 'redis', startRedis],
])('over %s', (_, type, start) => {
  test.each([
    ['plain', ''],
    ['sealed', SECRET],
  ])('%s messages go both ways, from one config file', async (_, secret) => {
    const init = { host: '127.0.0.1', port: (await start()).port }
    const hive = { pubsub_type: type, input_channel: 'python', secret, init }
    const config = tempFile('eventhive.yaml', stringify({ connectors: { hive } }))
    const publish = (...args) => hivectl(['publish', 'hive/python/note', ...args, '--config', config])
    const [peer, listener] = await Promise.all([
      runPython(python, 'peer.py', [config], { input: null }).says('Listening'),
      listening(['listen', 'hive/node/*', '--count', '1', '--config', config]),
    ])

    if (secret) expect((await publish('{}', '--secret', 'wrong')).code).toBe(0)
    const publisher = await publish(DATA, '--id', 'order-7')
    expect(publisher.code, publisher.stderr).toBe(0)
    await peer.says(/order-7.*\n/)
    expect(peer.records).toEqual([received('hive/python/note', 'order-7')])
    for (const member of SEEN_IN_PYTHON) expect(peer.stdout).toContain(member)

    peer.child.stdin.write(`${DATA}\n`)
    await listener.ended
    expect(listener.records).toMatchObject([
      { topic: 'hive/node/note', data: received('hive/node/note', expect.any(String)) },
    ])
    expect(listener.stdout).toMatch(SEEN_FROM_PYTHON)
  })
})

function received(event, id) {
  return { ...JSON.parse(DATA), __eventhive__: { time: expect.any(Number), version: '0.5.0', event, id } }
}
