import fc from 'fast-check'
import { expect, test } from 'vitest'
import { collectHeaders } from '../../../src/lib/message/headers.js'
import { decodeBatch, encodeBatch, encodedSize } from '../../../src/lib/transport/hub/protocol/batch.js'
import { encodeFrame } from '../../../src/lib/transport/hub/protocol/frames.js'
import { collect, message, textOf, transportTo } from '../../support/connections.js'
import { forAll } from '../../support/properties.js'
import { hubInProcess, rawClient } from './support.js'

const text = fc.string({ unit: 'grapheme', minLength: 1 })
const bytes = fc.uint8Array({ maxLength: 40 }).map((array) => Buffer.from(array))
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined })
const header = fc.tuple(fc.stringMatching(/^[!-9;-~]+$/), fc.string({ unit: 'grapheme' }))
const messages = fc.array(
  fc.record({
    topic: text,
    payload: bytes,
    replyTo: optional(text),
    headers: optional(fc.array(header, { minLength: 1 }).map(collectHeaders)),
  }),
)
const batchOf = (list) =>
  encodeBatch(
    list,
    list.reduce((size, one) => size + encodedSize(one), 0),
  )

const damagedBatch = fc.tuple(messages.map(batchOf), fc.nat(), fc.nat(255)).map(([batch, at, value]) => {
  batch[at % batch.length] = value
  return batch
})
const field = fc.oneof(fc.constantFrom('a', '>.a', '', ['a']), fc.jsonValue())
const route = fc.record({ topic: field, separator: field, group: field }, { requiredKeys: [] })
const body = fc.oneof(
  bytes,
  damagedBatch,
  route.map((fields) => Buffer.from(JSON.stringify(fields))),
)
const nativeFrame = fc
  .tuple(fc.constantFrom(1, 1, 1, 2, 2, 3, 4, 9), fc.nat(3), body)
  .map((parts) => encodeFrame(...parts))
const method = fc.constantFrom('publish', 'subscribe', 'unsubscribe', '_ping_', 'constructor', 7)
const args = fc.oneof(fc.record({ topics: field, data: field, notifier_id: field }), field)
const eventhiveFrame = fc
  .record({ request: fc.record({ method, arguments: args, call_id: fc.oneof(text, field) }) })
  .map((frame) => JSON.stringify(frame))

test('a batch decodes to the messages that were encoded', async () => {
  await forAll(
    messages,
    (list) => {
      expect(decodeBatch(batchOf(list), 0)).toEqual(list.map((one) => ({ ...one, time: 0 })))
    },
    200,
  )
})

test.each([
  ['hivectl', { 'hivectl-protocol': '1' }, nativeFrame],
  ['eventhive', {}, eventhiveFrame],
])("a malformed %s frame ends no connection but its sender's", async (_, headers, frame) => {
  const hub = await hubInProcess()
  const bystander = await transportTo(hub.url)
  await collect(bystander, '>')
  await forAll(
    fc.oneof({ arbitrary: frame, weight: 6 }, bytes, fc.json()),
    async (sent) => {
      const socket = await rawClient(hub.url, { headers })
      socket.send(sent)
      socket.close(1000)
      expect([1000, 1008]).toContain(await new Promise((resolve) => socket.on('close', resolve)))
    },
    200,
  )
  const inbox = await collect(bystander, 'end')
  await bystander.publish([message('end', 'alive')])
  expect((await inbox.first(1)).map(textOf)).toEqual(['alive'])
  expect(bystander.notices).toEqual([])
  expect(hub.warnings.length).toBeGreaterThan(0)
  // Each was recognised for what it is, and none was a fault of the hub's.
  for (const warning of hub.warnings)
    expect(warning).toMatch(/: a (frame|message|request|subscription|topic) /)
})

test('a client of a later version gets the newest that both speak', async () => {
  const socket = await rawClient((await hubInProcess()).url, { headers: { 'hivectl-protocol': '2, 1' } })
  socket.send(encodeFrame(1, 7))
  expect(await new Promise((resolve) => socket.once('message', resolve))).toEqual(encodeFrame(4, 7))
})
