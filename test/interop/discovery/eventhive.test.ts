import { fileURLToPath } from 'node:url'
import { beforeAll, expect, test } from 'vitest'
import { freePort } from '../../support/ports.js'
import { installNetworkTools, twoMachines } from '../support/network.js'
import { pythonWith } from '../support/python.js'
import { ANNOUNCED, checkOn, hiveConfig, SEEKER, serveOn } from './support.js'

const PEER = fileURLToPath(new URL('../eventhive/peer.py', import.meta.url))
let python

beforeAll(async () => {
  await installNetworkTools()
  python = await pythonWith('eventhive')
})

/** eventhive forks its hub, so the program gets a process namespace, which ends as a whole. */
function eventhiveOn(machine, { connector, server }) {
  const config = hiveConfig({ connector: { ...connector, input_channel: 'python' }, server })
  return machine
    .run('unshare', ['--pid', '--kill-child', python, PEER, config], { input: null })
    .says('Listening')
}

async function exchange(machine, peer) {
  const config = ['--config', hiveConfig({ connector: SEEKER })]
  const listener = await machine
    .hivectl('listen', 'hive/node/note', '--count', '1', ...config)
    .says('Listening')
  peer.child.stdin.write('{"from":"python"}\n')
  const publisher = await machine.hivectl('publish', 'hive/python/note', '{"from":"node"}', ...config).ended
  expect(publisher.code, publisher.stderr).toBe(0)
  await Promise.all([listener.ended, peer.says(/"node".*\n/)])
  expect(peer.records).toMatchObject([{ from: 'node' }])
  expect(listener.records).toMatchObject([{ data: { from: 'python' } }])
}

test("eventhive finds hivectl's hub", async () => {
  const [here, there] = await twoMachines()
  await serveOn(here, ANNOUNCED, '--path', '/other')
  await exchange(here, await eventhiveOn(there, { connector: SEEKER }))
})

test("hivectl finds eventhive's hub, and needs none of its own", async () => {
  const [here, there] = await twoMachines()
  const init = { port: await freePort(), endpoint: 'other' }
  const peer = await eventhiveOn(there, {
    connector: { pubsub_type: 'fastapi', init },
    server: { ...ANNOUNCED, pubsub_type: 'fastapi', init: { ...init, host: '0.0.0.0' } },
  })
  await exchange(here, peer)
  const check = await checkOn(here, { connector: SEEKER, server: { ...ANNOUNCED, create: 'needed' } })
  expect(check.json.connectors).toMatchObject([
    { ok: true, address: `ws://${there.address}:${init.port}/other` },
  ])
})
