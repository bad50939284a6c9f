import { describe, expect, test } from 'vitest'
import * as z from 'zod'
import { defineEvent, serializers } from '../../src/lib/index.js'
import { openBucket } from '../../src/lib/kv/open.js'
import { LOCKED, PASSWORD, rulesOf } from '../provision/roles/support.js'
import { startHub, startNats, startRedis } from '../support/brokers.js'
import { connectionTo } from '../support/connections.js'
import { tempFile } from '../support/files.js'
import { until } from '../support/until.js'
import { accepts, ORDER, order } from './orders.js'
import { busTo, dataOf, memoryUrl } from './support.js'

const SHARED = { schemas: { shared: true } }

describe('shared schemas', () => {
  test.each([
    ['memory', async () => ({ url: memoryUrl() })],
    ['NATS', () => startNats({ jetstream: true })],
    ['Redis', startRedis],
  ])('on %s reach running services of the same tenant that opted in', async (_name, start) => {
    const { url } = await start()
    const acme = { ...SHARED, tenant: 'acme' }
    const [owner, user] = [await busTo(url, acme), await busTo(url, acme)]
    await owner.provision(order(ORDER))
    await until(async () => !(await accepts(user, { id: 'x' })))
    expect(await accepts(await busTo(url, { ...SHARED, tenant: 'other' }), { id: 'x' })).toBe(true)
    expect(await accepts(await busTo(url, SHARED), { id: 'x' })).toBe(true)
    expect(await accepts(await busTo(url, { tenant: 'acme' }), { id: 'x' })).toBe(true)

    await owner.provision(order(z.object({ id: z.string(), at: z.date() })))
    await until(() => accepts(user, { id: 'x', at: new Date() }))
    expect(await accepts(user, { id: 1, at: new Date() })).toBe(false)
  })

  test('are stored with a version, and leave payloads that are not JSON to their serializer', async () => {
    const bus = await busTo(undefined, SHARED)
    const event = defineEvent({
      name: 'files.né',
      description: 'A file',
      schema: { type: 'string' },
      serializer: serializers.gzip(),
    })
    await bus.provision(event)
    const bucket = await openBucket(await connectionTo(bus.url), 'hivectl-schemas')
    expect(Buffer.from((await bucket.get('files/n=c3=a9')).value).toString()).toBe(
      '{"version":1,"name":"files.né","description":"A file","media_type":"application/gzip","schema":{"type":"string"}}',
    )
    const later = await busTo(bus.url, SHARED)
    await later.publish(event, 'text')
    expect(await dataOf(await later.replay(event))).toEqual(['text'])
  })

  test('that are bad get a warning, and the last good one stays until it is deleted', async () => {
    const bus = await busTo(undefined, SHARED)
    await bus.provision(order(ORDER))
    const bucket = await openBucket(await connectionTo(bus.url), 'hivectl-schemas')
    const file = tempFile('local.json', '{}')
    const name = 'orders.created'
    const bad = [{ version: 2, name }, { version: 1, name, schema: { $ref: file } }, 'junk']
    for (const [index, value] of bad.entries()) {
      await bucket.put('orders/created', Buffer.from(JSON.stringify(value)))
      await until(() => bus.notices.length > index)
    }
    expect(bus.notices.map(({ message }) => message)).toEqual(
      ['its version is 2', "can't resolve reference", 'it needs "version"'].map((text) =>
        expect.stringContaining(text),
      ),
    )
    expect(await accepts(bus, { id: 'x' })).toBe(false)
    await bucket.delete('orders/created')
    await until(() => accepts(bus, { id: 'x' }))
  })

  test.each(['nats', 'redis'])(
    'on locked %s are done without by a role that may not read them',
    async (kind) => {
      const yaml = `
buckets: {hivectl-schemas: {}}
roles:
  blind: {publish: [orders.created]}
  reader: {publish: [orders.created], read_buckets: [hivectl-schemas]}`
      const { url } = await LOCKED[kind](await rulesOf(kind, yaml))
      const as = (user, more) => busTo(url, { ...SHARED, user, password: PASSWORD, ...more })
      await (await as('admin')).provision(order(ORDER, { persistent: false }))
      const config = tempFile('hivectl.yaml', yaml)
      const [blind, reader] = [await as('blind', { config }), await as('reader', { config })]
      expect([await accepts(blind, { id: 'x' }), await accepts(reader, { id: 'x' })]).toEqual([true, false])
      expect(blind.notices).toContainEqual({
        type: 'warning',
        message: expect.stringContaining('without shared schemas'),
      })
    },
  )

  test('are done without on the hub', async () => {
    const bus = await busTo((await startHub()).url, SHARED)
    expect(await accepts(bus, 1)).toBe(true)
    expect(bus.notices).toMatchObject([{ message: expect.stringContaining('without shared schemas') }])
  })
})
