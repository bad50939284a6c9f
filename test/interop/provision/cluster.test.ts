import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { provisioner } from '../../provision/support.js'
import { startCluster } from '../../support/cluster.js'
import { ROOT } from '../../support/files.js'
import { currentNatsServer } from '../support/go.js'

let binary
beforeAll(async () => {
  binary = await currentNatsServer()
})

test('three replicas on three servers, from two applies at once; five are refused; one grows to three', async () => {
  const { servers, api } = await startCluster({ binary })
  const [one, two, three] = await Promise.all(servers.map(({ url }) => provisioner(url)))
  const yaml = readFileSync(join(ROOT, 'templates/orders.yaml'), 'utf8').replace('replicas: 1', 'replicas: 3')
  const followers = async (name) => (await api.call(`STREAM.INFO.${name}`)).cluster.replicas ?? []

  await Promise.all([one.apply(yaml), two.apply(yaml)])
  expect(await three.changes(yaml, { prune: true })).toEqual([])
  for (const name of ['ORDERS', 'KV_locks', 'hivectl-dead-billing+ORDERS'])
    expect(await followers(name)).toHaveLength(2)

  await expect(one.apply('streams: {BIG: {replicas: 5}}')).rejects.toThrow(
    '5 replicas need as many servers, and there are 3',
  )

  await one.apply('streams: {GROWS: {replicas: 1}}')
  await api.request('GROWS', 'x')
  const { changes } = await one.apply('streams: {GROWS: {replicas: 3}}')
  expect(changes.map(({ action }) => action)).toEqual(['update'])
  expect(await api.call('STREAM.INFO.GROWS')).toMatchObject({
    config: { num_replicas: 3 },
    state: { messages: 1 },
  })
})
