import { expect, test } from 'vitest'
import { listen } from '../../src/lib/bus/listen.js'
import { publish } from '../../src/lib/bus/publish.js'
import { request } from '../../src/lib/bus/request.js'
import { refusal } from '../crypto/support.js'
import { startRedis } from '../support/brokers.js'
import { connectionTo, message, textOf } from '../support/connections.js'
import { until } from '../support/until.js'
import { working } from '../worker/support.js'
import { pathIn } from './support.js'

const path = await pathIn('autobus')

test('puts the class in the channel and under type', () => {
  const wire = path.outbound(message('OrderPlaced', '{"id": 7}'))
  expect([wire.topic, textOf(wire)]).toEqual(['autobus::OrderPlaced', '{"id":7,"type":"OrderPlaced"}'])
  expect(textOf(path.inbound(wire))).toBe('{"id":7}')
  expect(() => path.inbound({ ...wire, topic: 'autobus::OrderPaid' })).toThrow(refusal(/is not OrderPaid/))
  expect(() => path.outbound(message('OrderPlaced', '{"type":"gift"}'))).toThrow(refusal(/key "type"/))
})

test('a wildcard stays inside its namespace, a worker takes live messages, and there are no requests', async () => {
  const { url } = await startRedis()
  const [shop, ...others] = await Promise.all(
    ['shop', '', 'shop:eu'].map((namespace) =>
      connectionTo(url, { dialect: 'autobus', dialectOptions: { namespace } }),
    ),
  )
  const stream = await listen(shop, ['*'])
  const worker = await working(shop, undefined, { topic: 'Ours' })
  for (const other of others) await publish(other, message('Theirs', '{}'))
  await publish(shop, message('Ours', '{}'))
  const { value } = await stream[Symbol.asyncIterator]().next()
  expect(value).toMatchObject([{ topic: 'Ours', meta: { type: 'Ours', namespace: 'shop' } }])
  await until(() => worker.seen.length === 1)
  expect(shop.notices.filter(({ type }) => type === 'dropped')).toEqual([])
  await expect(request(shop, message('Ours', '{}'))).rejects.toEqual(refusal(/no requests/, 'unsupported'))
})
