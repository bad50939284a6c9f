import { expect, test } from 'vitest'
import { Connection } from '../../../src/lib/bus/connection.js'
import { HubStandby } from '../../../src/lib/transport/hub/standby.js'
import { onEnd } from '../../support/cleanup.js'
import { collect, message, transportTo } from '../../support/connections.js'
import { freePort } from '../../support/ports.js'
import { until } from '../../support/until.js'
import { hubInProcess } from './support.js'

const vacantUrl = async () => `ws://127.0.0.1:${await freePort()}/pubsub`

/** What a command does at the default address. */
async function member(url, options = {}) {
  const started = []
  const notices = []
  const connector = { url, reconnectWait: 50, ...options }
  const standby = new HubStandby(connector, { started: (at) => started.push(at), warn: expect.unreachable })
  onEnd(() => standby.close())
  const connection = await standby.connect(() => Connection.open(connector, standby.hear))
  onEnd(() => connection.close())
  connection.watch(({ type }) => notices.push(type))
  const exit = () => connection.close().then(() => standby.close())
  return { started, notices, exit, inbox: await collect(connection.transport, 'a') }
}

async function expectAllHear(url, members) {
  await (await transportTo(url)).publish([message('a')])
  for (const { inbox } of members) expect(await inbox.first(1)).toHaveLength(1)
}

test('of several that race, one hosts the hub and all hear', async () => {
  const url = await vacantUrl()
  const members = await Promise.all([member(url), member(url), member(url)])
  expect(members.flatMap(({ started }) => started)).toEqual([url])
  await expectAllHear(url, members)
})

test('when the host exits, one of the others takes over', async () => {
  const url = await vacantUrl()
  const host = await member(url)
  const others = [await member(url), await member(url)]
  await host.exit()
  await until(() => others.every(({ notices }) => notices.includes('reconnected')))
  expect(others.flatMap(({ started }) => started)).toEqual([url])
  await expectAllHear(url, others)
})

test('a hub that answers is used, even when it refuses', async () => {
  const { url } = await hubInProcess({ token: 'right' })
  await expect(member(url, { token: 'wrong' })).rejects.toMatchObject({ code: 'auth' })
  expect((await member(url, { token: 'right' })).started).toEqual([])
})

test("a hub started for a connection asks for that connection's token, and ends with it", async () => {
  const url = await vacantUrl()
  const host = await member(url, { token: 'right' })
  await expect(transportTo(url)).rejects.toMatchObject({ code: 'auth' })
  await host.exit()
  await expect(transportTo(url)).rejects.toMatchObject({ code: 'unreachable' })
})
