import { readFileSync } from 'node:fs'
import { beforeEach, describe, expect, test } from 'vitest'
import { generateJweKey } from '../../src/lib/crypto/jwe-key.js'
import { startNats, startRedis } from '../support/brokers.js'
import { hivectl, listening } from '../support/cli.js'
import { collect, connectionTo, message, textOf, transportTo } from '../support/connections.js'
import { tempFile } from '../support/files.js'
import { apiTo } from '../support/jetstream.js'
import { freePort } from '../support/ports.js'

async function startJetStream() {
  const broker = await startNats({ jetstream: true })
  await (await apiTo(broker.url)).call('STREAM.CREATE.ALL', { name: 'ALL', subjects: ['a.>', 'b.>'] })
  return broker
}

async function store(url, ...messages) {
  return (await (await connectionTo(url)).store()).append(messages)
}

const AWKWARD = [
  message('a.x', [0x00, 0xff, 0x0a, 0x80], { headers: { 'Nats-Msg-Id': ['first'] } }),
  message('a.x', ''),
  message('a.x', '{"id":9007199254740993}', { headers: { Trace: ['a', 'b'] } }),
  message('a.x', '{\n "pretty": 1.0\n}\n', { headers: { 'Nats-Msg-Id': ['last'] } }),
]

const withoutPlaces = (jsonl) => jsonl.replace(/"time":"[^"]+","seq":"[^"]+",/g, '')

describe.each([
  ['JetStream', startJetStream, startRedis],
  ['Redis', startRedis, startJetStream],
])('on %s', (_, startBroker, startOther) => {
  let url
  beforeEach(async () => {
    url = (await startBroker()).url
  })

  test('--persistent reports the place, and --id deduplicates', async () => {
    const args = ['publish', 'a.x', 'one', '--persistent', '--id', '7']
    const { json } = await hivectl([...args, '--json'], { url })
    expect(json).toMatchObject({ published: 1, duplicate: false, stream: expect.any(String) })
    const again = await hivectl(args, { url })
    expect(again.stderr).toContain(
      `(stream ${json.stream}, sequence ${json.seq}); 1 duplicate not stored again`,
    )
    expect((await hivectl(['replay', 'a.x'], { url })).records).toMatchObject([
      { seq: json.seq, text: 'one' },
    ])
  })

  test('a range and a filter pick what is printed, and no match ends at once', async () => {
    const receipts = await store(url, ...[1, 2, 3, 4, 5].map((n) => message('a.x', `{"n":${n}}`)))
    const range = ['--from', receipts[1].seq, '--until', receipts[3].seq, '--where', 'data.n != `3`']
    const [picked, recent, none] = await Promise.all([
      hivectl(['replay', 'a.*', ...range], { url }),
      hivectl(['replay', 'a.x', '--from', '1h', '--count', '1'], { url }),
      hivectl(['replay', 'b.>'], { url }),
    ])
    expect(picked.records.map(({ data }) => data.n)).toEqual([2, 4])
    expect(recent.records.map(({ data }) => data.n)).toEqual([1])
    expect(none).toMatchObject({ code: 0, stdout: '' })
  })

  test('listen --from goes on from history to new messages, on several topics', async () => {
    await store(url, message('a.x', 'old'))
    const listener = await listening(
      ['listen', 'a.*', 'a.x', 'b.x', '--from', 'start', '-n', '2', '-o', 'raw'],
      { url },
    )
    await listener.says('old')
    await store(url, message('b.x', 'new'))
    expect((await listener.ended).stdout).toBe('old\nnew\n')
  })

  test('a recording and a direct copy carry every byte and header to the other broker', async () => {
    await store(url, ...AWKWARD)
    const [original, viaFile, direct] = ['original', 'via-file', 'direct'].map((name) => tempFile(name))
    const [first, second] = [await startOther(), await startOther()]
    await hivectl(['replay', 'a.x', '--record', original], { url })
    await hivectl(['replay', '--file', original], { url: first.url })
    await hivectl(['replay', 'a.x', '--to-url', second.url], { url })
    await hivectl(['replay', 'a.x', '--record', viaFile], { url: first.url })
    await hivectl(['replay', 'a.x', '--record', direct], { url: second.url })
    const [expected, ...copies] = [original, viaFile, direct].map((path) =>
      withoutPlaces(readFileSync(path, 'utf8')),
    )
    expect(expected.split('\n')).toHaveLength(AWKWARD.length + 1)
    expect(copies).toEqual([expected, expected])
  })

  test('copies whose ids are still remembered are delivered all the same, in order', async () => {
    await store(url, ...AWKWARD)
    expect((await hivectl(['replay', 'a.x', '--to', 'a.x', '--json'], { url })).json).toEqual({
      published: 4,
    })
    const { records } = await hivectl(['replay', 'a.x'], { url })
    const payloads = records.map(({ data, text, base64 }) => data ?? text ?? base64)
    expect(payloads.slice(4)).toEqual(payloads.slice(0, 4))
    expect(records[7].headers).toEqual({ 'Hivectl-Original-Id': ['last'] })
  })

  test('a sealed message is recorded sealed, and sealed again for another topic', async () => {
    const options = { url, env: { HIVECTL_SECRET: generateJweKey() } }
    const path = tempFile('sealed.jsonl')
    await hivectl(['publish', 'a.x', 'classified', '-J'], options)
    await hivectl(['replay', 'a.x', '--record', path, '--to', 'b.x'], options)
    await hivectl(['replay', '--file', path], { url })
    expect(readFileSync(path, 'utf8')).not.toContain('classified')
    const { records } = await hivectl(['replay', '*.x'], options)
    expect(records.map(({ topic, text }) => `${topic} ${text}`).sort()).toEqual([
      'a.x classified',
      'a.x classified',
      'b.x classified',
    ])
  })
})

test("a copy leaves the original's conditions behind, and a live one that a stream captures is stored", async () => {
  const { url } = await startJetStream()
  const headers = { 'Nats-Msg-Id': ['7'], 'Nats-Expected-Last-Sequence': ['0'] }
  await store(url, message('a.x', 'once', { headers }))
  const input = JSON.stringify({ topic: 'a.x', headers, text: 'twice' })
  expect((await hivectl(['replay', '--file', '-'], { url, input })).code).toBe(0)
  expect((await hivectl(['replay', 'a.x', '-o', 'raw'], { url })).stdout).toBe('once\ntwice\n')
})

test('a live recording is sent live, inside the tenant, up to where it is cut off', async () => {
  const { url } = await startRedis()
  const inbox = await collect(await transportTo(url), '>')
  const input = '{"topic":"a","text":"1"}\n{"topic":"acme.a","text":"2"}\n{"topic":"a","te'
  const { code, stderr } = await hivectl(['replay', '--file', '-', '--tenant', 'acme', '--speed', '1'], {
    url,
    input,
  })
  expect(stderr).toContain('stdin is cut off in line 3')
  expect(code).toBe(0)
  expect((await inbox.first(2)).map((got) => `${got.topic} ${textOf(got)}`)).toEqual(['acme.a 1', 'acme.a 2'])
})

test('a copy that would feed itself is refused', async () => {
  const { code, stderr } = await hivectl(['replay', 'a.>', '--to', 'a.copy', '--follow'], {
    url: 'memory://',
  })
  expect(stderr).toContain('without end')
  expect(code).toBe(2)
})

test('--max-length trims a Redis stream', async () => {
  const { url } = await startRedis()
  await hivectl(['publish', 'a', '--lines', '--max-length', '2'], { url, input: '1\n2\n3\n' })
  expect((await hivectl(['replay', 'a', '-o', 'raw'], { url })).stdout).toBe('2\n3\n')
})

test('--file publishes to --to-url, and needs no other broker', async () => {
  const { url } = await startRedis()
  const args = ['replay', '--file', '-', '--to-url', url, '--persistent', '--password', 'for-another']
  const input = '{"topic":"a.x","text":"one"}\n'
  const copied = await hivectl(args, { url: `nats://127.0.0.1:${await freePort()}`, input })
  expect(copied.code).toBe(0)
  expect((await hivectl(['replay', 'a.x'], { url })).records).toMatchObject([{ text: 'one' }])
})

test('ages in the wrong order get a warning', async () => {
  const between = (from, until) =>
    hivectl(['replay', 'a.x', '--from', from, '--until', until], { url: 'memory://' })
  expect((await between('1h', '2h')).stderr).toContain('--from is later than --until')
  expect(await between('2h', '1h')).toMatchObject({ code: 0, stderr: '' })
})
