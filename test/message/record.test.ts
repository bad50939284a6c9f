import fc from 'fast-check'
import { expect, test } from 'vitest'
import { encodeRecords, formatRecord, parseRecord } from '../../src/lib/message/record.js'
import { message } from '../support/connections.js'
import { forAll, orClearError, soupOf } from '../support/properties.js'

const time = Date.parse('2026-01-05T10:00:00.123Z')
const field = (payload, exact) =>
  formatRecord(message('t', payload, { time }), exact).replace(/^.*?Z",|}$/g, '')

test('a record has its fields in the documented order, and numbers as they were sent', () => {
  const stored = message('orders.created', '{"id":9007199254740993}', {
    time,
    seq: '42',
    headers: { Trace: ['a', 'b'] },
  })
  expect(formatRecord(stored)).toBe(
    '{"topic":"orders.created","time":"2026-01-05T10:00:00.123Z","seq":"42","headers":{"Trace":["a","b"]},"data":{"id":9007199254740993}}',
  )
})

test.each([
  ['', '"text":""'],
  ['10.0', '"data":10.0'],
  ['null', '"data":null'],
  ['007', '"text":"007"'],
  ['{oops', '"text":"{oops"'],
  ['\ufeff{}', '"text":"\ufeff{}"'],
  [[0x00, 0xff, 0x0a, 0x80], '"base64":"AP8KgA=="'],
])('the payload %j is %s', (payload, expected) => {
  expect(field(payload)).toBe(expected)
})

test('JSON on several lines is compacted for output, and kept as text in a recording', () => {
  const payload = '{\n  "a b": 1.50\n}\n'
  expect(field(payload)).toBe('"data":{"a b":1.50}')
  expect(field(payload, true)).toBe(`"text":${JSON.stringify(payload)}`)
})

test('data is cut from the line as written, wherever it stands', () => {
  const line = '{ "meta": {"data": 1}, "d\\u0061ta" : {"x": [1e-07, "},\\""]} , "topic": "data" }'
  expect(Buffer.from(parseRecord(line).payload).toString()).toBe('{"x": [1e-07, "},\\""]}')
})

test.each([
  ['[]', 'not a JSON object'],
  ['{"data":1}', 'no "topic"'],
  ['{"topic":"a"}', 'exactly one of'],
  ['{"topic":"a","data":1,"text":""}', 'exactly one of'],
  ['{"topic":"a","base64":"%%"}', 'not base64'],
  ['{"topic":"a","text":"","time":"01/02/2026"}', 'ISO 8601'],
  ['{"topic":"a","text":"","headers":{"A":["x\\r\\nB: y"]}}', 'one line'],
])('%s is refused', (line, reason) => {
  expect(() => parseRecord(line)).toThrow(reason)
})

const payloads = fc.oneof(
  fc.uint8Array(),
  fc.string({ unit: 'binary' }),
  fc.json(),
  soupOf('{', '}', '"a"', ':', '1.0', ' ', '\n', '\r', '[', ']', ',', '\ufeff'),
)
const headers = fc.dictionary(fc.stringMatching(/^[A-Za-z_-]+$/), fc.array(fc.string(), { minLength: 1 }), {
  minKeys: 1,
})

test('a recording gives back every byte and header', () =>
  forAll(fc.tuple(payloads, headers), ([payload, headers]) => {
    const line = formatRecord(message('a.b', payload, { time, headers }), true)
    const record = parseRecord(line)
    expect(line).not.toMatch(/[\r\n]/)
    expect(Buffer.from(record.payload)).toEqual(Buffer.from(payload))
    expect(Object.entries(record.headers)).toEqual(Object.entries(headers))
    expect(record.time).toBe(time)
  }))

test('a batch of records is the same bytes as its lines, one by one', () => {
  const topics = fc.constantFrom('a', 'a"b', '注文')
  const batches = fc.array(fc.tuple(topics, payloads, fc.constantFrom(time, time + 1)))
  return forAll(fc.tuple(batches, fc.boolean()), ([batch, exact]) => {
    const messages = batch.map(([topic, payload, time]) => message(topic, payload, { time }))
    const lines = encodeRecords(messages, exact).toString().split('\n')
    expect(lines).toEqual([...messages.map((one) => formatRecord(one, exact)), ''])
    expect(lines.slice(0, -1).map((line) => parseRecord(line))).toMatchObject(
      batch.map(([topic, , time]) => ({ topic, time })),
    )
  })
})

test('any line is a record or a clear error', () => {
  const keys = fc.constantFrom('topic', 'time', 'seq', 'headers', 'meta', 'data', 'text', 'base64')
  const fields = fc.dictionary(keys, fc.oneof(fc.jsonValue(), fc.constant({ toString: 1 })))
  const lines = fields.map((record) => JSON.stringify({ topic: 'a', ...record }))
  return forAll(fc.oneof(fc.string(), lines), (line) => orClearError(() => parseRecord(line)), 2000)
})

test('data may nest to any depth, and meta may not', () => {
  const deep = `${'['.repeat(20_000)}${']'.repeat(20_000)}`
  const line = formatRecord(message('t', deep, { time }))
  expect(`${parseRecord(line).payload}`).toBe(deep)
  expect(() => parseRecord(`{"topic":"t","data":1,"meta":{"a":${deep}}}`)).toThrow('deeper than 500 levels')
})
