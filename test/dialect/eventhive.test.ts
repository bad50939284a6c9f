import { describe, expect, test } from 'vitest'
import { MessagePath } from '../../src/lib/bus/path.js'
import { refusal } from '../crypto/support.js'
import { message, textOf } from '../support/connections.js'

const TOPIC = 'hive/worker/do'
const pathWith = (connector) => MessagePath.create({ dialect: 'eventhive', ...connector })
const dataOf = (sent) => JSON.parse(textOf(sent))
const plain = await pathWith()

test('adds metadata, with a new id each time', () => {
  const before = Date.now() / 1000
  const [first, second] = [1, 2].map(() => dataOf(plain.outbound(message(TOPIC, '{}'))).__eventhive__)
  expect(first).toEqual({
    time: expect.any(Number),
    version: '0.5.0',
    event: TOPIC,
    id: expect.stringMatching(/^[\da-f-]{36}$/),
  })
  expect(first.time).toBeGreaterThanOrEqual(before)
  expect(first.time).toBeLessThanOrEqual(Date.now() / 1000)
  expect(second.id).not.toBe(first.id)
})

test("keeps the payload's own text, and the metadata inside it", () => {
  const wire = plain.outbound(message(TOPIC, '{"z": 1.50, "é": 9007199254740993, "s": "}"}\n'))
  expect(textOf(wire)).toMatch(/^\{"z": 1\.50, "é": 9007199254740993, "s": "\}","__eventhive__":\{.*\}\}$/)
  expect(plain.inbound(wire)).toMatchObject({ topic: TOPIC, payload: wire.payload, meta: undefined })
})

test.each([
  ['{"__eventhive__":{"event":"old"},"n":1.50}', '{"n":1.50,"__eventhive__"'],
  ['{"__eventhive__":"old"}', '{"__eventhive__"'],
])('replaces the metadata in %s', (payload, start) => {
  const sent = textOf(plain.outbound(message(TOPIC, payload)))
  expect(sent.slice(0, start.length)).toBe(start)
  expect(sent).not.toContain('old')
})

test('moves the id from the headers into the metadata', () => {
  const alone = plain.outbound(message(TOPIC, '{}', { headers: { 'Nats-Msg-Id': ['a"7'] } }))
  expect(dataOf(alone).__eventhive__.id).toBe('a"7')
  expect(alone.headers).toBeUndefined()
  const headers = { 'Nats-Msg-Id': ['7'], Trace: ['t'] }
  expect(plain.outbound(message(TOPIC, '{}', { headers })).headers).toEqual({ Trace: ['t'] })
})

test.each(['', 'hello', '[1]', '"text"', '{"a":'])('carries %j in neither direction', (payload) => {
  expect(() => plain.outbound(message(TOPIC, payload))).toThrow(refusal(/JSON/))
  expect(() => plain.inbound(message(TOPIC, payload))).toThrow(refusal(/JSON/))
})

test("receives Python's NaN", () => {
  expect(textOf(plain.inbound(message(TOPIC, '{"a": NaN}')))).toBe('{"a": NaN}')
})

test('takes another metadata key and separator', async () => {
  const path = await pathWith({ dialectOptions: { metadataKey: 'about', channelSeparator: '::' } })
  expect(dataOf(path.outbound(message('a::b::c', '{}')))).toEqual({
    about: expect.objectContaining({ event: 'a::b::c' }),
  })
  expect(path.pattern('a::*::c').matches('a::b.b/b::c')).toBe(true)
  expect(plain.pattern('hive/*/do').matches(TOPIC)).toBe(true)
})

test('with metadata removed, sends the payload untouched and an id is only for a store', async () => {
  const path = await pathWith({ dialectOptions: { removeMetadata: true } })
  expect(textOf(path.outbound(message(TOPIC, '{ "a": 1 }')))).toBe('{ "a": 1 }')
  const withId = message(TOPIC, '{}', { headers: { 'Nats-Msg-Id': ['7'] } })
  expect(path.outbound(withId)).toMatchObject({ id: '7', headers: undefined })
})

describe('a message on another topic than its event', () => {
  const moved = (wire) => ({ ...wire, topic: 'hive/worker/delete' })

  test('is refused when it is sealed', async () => {
    const path = await pathWith({ secrets: ['s'] })
    const wire = path.outbound(message(TOPIC, '{}'))
    expect(() => path.inbound(moved(wire))).toThrow(refusal(`another topic, ${TOPIC}`))
  })

  test('is accepted when it is plain, since its metadata proves nothing', () => {
    expect(plain.inbound(moved(plain.outbound(message(TOPIC, '{}')))).topic).toBe('hive/worker/delete')
  })

  test('is accepted on a network without metadata, where a sender passes old metadata on', async () => {
    const bare = await pathWith({ secrets: ['s'], dialectOptions: { removeMetadata: true } })
    const forwarded = bare.outbound(message(TOPIC, '{"__eventhive__":{"event":"hive/first/hop"}}'))
    expect(bare.inbound(forwarded).topic).toBe(TOPIC)
    const strict = await pathWith({ secrets: ['s'] })
    expect(textOf(strict.inbound(bare.outbound(message(TOPIC, '{"a":1}'))))).toBe('{"a":1}')
  })
})

test("a tenant's sealed request and reply name the topic without tenant or inbox", async () => {
  const path = await pathWith({ secrets: ['s'], tenant: 'acme' })
  const request = path.outbound(message(TOPIC, '{}'))
  expect(request.topic).toBe(`acme/${TOPIC}`)
  expect(dataOf(path.inbound(request)).__eventhive__.event).toBe(TOPIC)
  const reply = path.outboundReply(message(TOPIC, '{"ok":true}'), '_INBOX.1')
  expect(dataOf(path.inboundReply(reply, request))).toMatchObject({
    ok: true,
    __eventhive__: { event: TOPIC },
  })
})
