import { expect, test } from 'vitest'
import { request } from '../../src/lib/bus/request.js'
import { defineEvent } from '../../src/lib/index.js'
import { busTo } from '../sdk/support.js'
import { startNats } from '../support/brokers.js'
import { connectionTo, message, textOf } from '../support/connections.js'
import { apiTo } from '../support/jetstream.js'
import { working } from '../worker/support.js'
import { pathIn } from './support.js'

const path = await pathIn('walnats')

test('its three headers are the envelope', () => {
  const sent = message('a', '{}', { meta: { trace_id: 't' }, notBefore: 1500, headers: { Own: ['1'] } })
  const wire = path.outboundRequest(sent, '_INBOX.1')
  const own = { 'Walnats-Trace': ['t'], 'Walnats-Delay': ['1.5'], 'Walnats-Reply': ['_INBOX.1'] }
  expect(wire.headers).toEqual({ Own: ['1'], ...own })
  const { meta, headers } = path.inbound(wire)
  expect(meta).toEqual({ trace_id: 't', delayed_until: 1.5, reply: '_INBOX.1' })
  expect(headers).toEqual({ Own: ['1'], 'Correlation-Id': ['t'] })
  expect(path.outbound(message('b', '', { headers })).headers['Walnats-Trace']).toEqual(['t'])
})

test("the address at which a publisher awaits a stream's acknowledgement gets no answer", () => {
  expect(path.inbound(message('a', '', { replyTo: '_INBOX.ack' })).wire.replyTo).toBeUndefined()
})

test('a worker and the SDK make the stream that walnats would, and requests are stored', async () => {
  const { url } = await startNats({ jetstream: true })
  const connection = await connectionTo(url, { dialect: 'walnats' })
  await working(connection, ({ message }) => ({ payload: Buffer.from(message.seq) }), { topic: 'user.added' })
  await (await busTo(url, { dialect: 'walnats' })).provision(defineEvent({ name: 'user.left' }))
  const api = await apiTo(url)
  for (const [name, subject] of Object.entries({ 'user-added': 'user.added', 'user-left': 'user.left' })) {
    const { config } = await api.call(`STREAM.INFO.${name}`)
    expect(config).toMatchObject({ subjects: [subject], retention: 'interest' })
  }
  expect(textOf(await request(connection, message('user.added', '{}'), { timeout: 30_000 }))).toBe('1')
})
