import { describe, expect, test } from 'vitest'
import { refusal } from '../crypto/support.js'
import { connectionTo, message, textOf } from '../support/connections.js'
import { STORES } from '../support/stores.js'
import { until } from '../support/until.js'
import { deadLetters, drained, failing, inMemory, put, working } from '../worker/support.js'
import { jsonOf, pathIn } from './support.js'

const TOPIC = 'jobs.a'
const EVENT = { specversion: '1.0', id: '7', source: '/shop', type: 'order' }
const [TRACE, SPAN] = ['4bf92f3577b34da6a3ce929d0e0e4736', '00f067aa0ba902b7']
const TRACEPARENT = `00-${TRACE}-${SPAN}-01`
const [structured, binary] = [await pathIn('cloudevents'), await pathIn('cloudevents-binary')]
const receive = (fields) => structured.inbound(message(TOPIC, JSON.stringify({ ...EVENT, ...fields })))

test("fills in what is required, and a message's meta goes before the connector's", async () => {
  const path = await pathIn('cloudevents', { dialectOptions: { meta: { source: '/shop', region: 'eu' } } })
  const wire = path.outbound(message(TOPIC, '1', { meta: { region: 'us' } }))
  expect(wire.headers).toBeUndefined()
  expect(jsonOf(wire)).toEqual({
    ...{ ...EVENT, id: expect.any(String), type: TOPIC, time: expect.any(String), region: 'us' },
    ...{ datacontenttype: 'application/json', data: 1 },
  })
})

test.each([
  ['hello', undefined, { data: 'hello', datacontenttype: 'text/plain' }],
  ['"hello"', undefined, { data: 'hello', datacontenttype: 'application/json' }],
  ['12', 'text/csv', { data: '12' }],
  ['{}', 'application/ld+json; charset=utf-8', { data: {} }],
  ['abc', 'image/png', { data_base64: 'YWJj' }],
  [Buffer.from([0, 255, 10, 128]), undefined, { data_base64: 'AP8KgA==' }],
  ['', undefined, {}],
])('carries %j as %s in both modes', (payload, type, fields) => {
  const sent = message(TOPIC, payload, { meta: { datacontenttype: type } })
  expect(jsonOf(structured.outbound(sent))).toMatchObject(fields)
  expect(structured.inbound(binary.outbound(sent)).payload).toEqual(sent.payload)
  expect(binary.inbound(structured.outbound(sent)).payload).toEqual(sent.payload)
})

test.each([
  [{ id: undefined }, /no id/],
  [{ source: '' }, /source must be a string that is not empty/],
  [{ type: 7 }, /type must be a string/],
  [{ specversion: '0.3' }, /specversion must be 1.0/],
  [{ time: '2026-13-01T00:00:00Z' }, /RFC 3339/],
  [{ Region: 'eu' }, /"Region" cannot name an attribute/],
  [{ data: 1, data_base64: 'AA==' }, /both data and data_base64/],
  [{ data_base64: 'not base64' }, /not base64/],
  [{ data: 'x', datacontenttype: { toString: 1 } }, /datacontenttype must not be an object/],
  [{ pf_attempt: { toString: 1 } }, /pf_attempt must not be an object/],
])('refuses to receive %j', (fields, reason) => {
  expect(() => receive(fields)).toThrow(refusal(reason))
})

test('data may nest to any depth, and an extension may not', () => {
  const deep = `${'['.repeat(20_000)}${']'.repeat(20_000)}`
  const withMember = (name) => message(TOPIC, JSON.stringify(EVENT).replace('{', `{"${name}":${deep},`))
  expect(textOf(structured.inbound(withMember('data')))).toBe(deep)
  expect(() => structured.inbound(withMember('region'))).toThrow(refusal(/region nests deeper than 500/))
})

test.each([
  [{ source: 'two words' }, /URI reference/],
  [{ dataschema: '/relative' }, /absolute URI/],
  [{ datacontenttype: 'json' }, /media type/],
  [{ datacontenttype: 'application/json' }, /data is not JSON/],
  [{ my_field: 1 }, /cannot name an attribute/],
  [{ data: 1 }, /cannot name an attribute/],
  [{ ratio: 0.5 }, /whole number/],
])('refuses to send %j', (meta, reason) => {
  expect(() => structured.outbound(message(TOPIC, 'text', { meta }))).toThrow(refusal(reason))
})

test('refuses an attribute that is given as a header', () => {
  const sent = message(TOPIC, '', { headers: { 'ce-source': ['/shop'] } })
  for (const path of [structured, binary])
    expect(() => path.outbound(sent)).toThrow(refusal(/come from meta/))
})

test('percent-encodes headers, and reads them in any case, quoted or not encoded', () => {
  const subject = 'Euro € 😀 "100%"\n'
  const wire = binary.outbound(message(TOPIC, '', { meta: { subject }, headers: { Trace: ['a'] } }))
  expect(wire.headers['ce-subject']).toEqual(['Euro%20%E2%82%AC%20%F0%9F%98%80%20%22100%25%22%0A'])
  expect(binary.inbound(wire)).toMatchObject({ meta: { subject }, headers: { Trace: ['a'] } })
  const read = (value) =>
    binary.inbound({ ...wire, headers: { ...wire.headers, 'CE-Note': [value] } }).meta.note
  expect(['"a \\"b\\""', '100% sure'].map(read)).toEqual(['a "b"', '100% sure'])
  expect(() => read('%C0%A0')).toThrow(refusal(/percent-encoded/))
})

describe("protoflow's extensions", () => {
  const headers = { traceparent: [TRACEPARENT], 'Correlation-Id': ['c'] }

  test('are written only on an event that has one', () => {
    const send = (meta) => jsonOf(structured.outbound(message(TOPIC, '', { headers, meta, notBefore: 4e12 })))
    expect(send()).toMatchObject({ traceparent: TRACEPARENT, correlationid: 'c' })
    expect(Object.keys(send()).join()).not.toContain('pf_')
    expect(send({ pf_max_attempts: '5' })).toMatchObject({
      ...{ pf_max_attempts: 5, pf_trace_id: TRACE, pf_parent_id: SPAN, pf_correlation_id: 'c' },
      ...{ pf_delay_ms: expect.any(Number), pf_next_attempt_at: new Date(4e12).toISOString() },
    })
  })

  test('give a received event its context', () => {
    expect(receive({ pf_trace_id: TRACE, pf_parent_id: SPAN, pf_correlation_id: 'c' }).headers).toMatchObject(
      headers,
    )
  })

  test.each([
    [{ pf_attempt: 2, pf_max_attempts: 6 }, undefined, [3, 4, 5, 6]],
    [{ pf_max_attempts: 6 }, 2, [1, 2]],
    [{ pf_max_attempts: 1 }, 5, [1]],
    [{ pf_attempt: 3, pf_max_attempts: 3 }, undefined, [4]],
    [{ pf_dead_letter: true }, undefined, [1]],
  ])('%j with --attempts %s gives the attempts %j', async (meta, attempts, expected) => {
    const connection = await inMemory({ dialect: 'cloudevents-binary' })
    await put(connection, TOPIC, ['a'], { meta })
    const seen = []
    await drained(connection, ({ message }) => seen.push(message.meta) && failing(), { attempts })
    expect(seen.map(({ pf_attempt }) => pf_attempt)).toEqual(expected)
    expect(seen[0].pf_max_attempts).toBe(expected.at(-1))
    const [letter] = await deadLetters(connection)
    expect(letter.meta).toMatchObject({
      ...{ pf_attempt: expected.at(-1), pf_dead_letter: true },
      ...{ pf_original_topic: TOPIC, pf_error_message: 'no such customer' },
    })
  })

  test.each(Object.keys(STORES))('a delay is waited out on %s, and is no attempt', async (store) => {
    const connection = await connectionTo((await STORES[store](['jobs.>'])).url, { dialect: 'cloudevents' })
    const starts = []
    const handler = ({ attempt, message }) =>
      void starts.push([textOf(message), attempt, Date.now() >= due - 2])
    const { counts } = await working(connection, handler, { attempts: 1 })
    const due = Date.now() + 700
    await put(connection, TOPIC, ['at'], { meta: { pf_next_attempt_at: new Date(due).toISOString() } })
    await put(connection, TOPIC, ['after'], { meta: { pf_delay_ms: 700 } })
    await until(() => counts.handled === 2)
    expect(starts.sort()).toEqual([
      ['after', 1, true],
      ['at', 1, true],
    ])
    expect(counts).toMatchObject({ handled: 2, released: 0 })
  })
})
