import { expect, test } from 'vitest'
import { isTransient } from '../../../../src/lib/transport/failures.js'
import { startNats } from '../../../support/brokers.js'
import { collect, message } from '../../../support/connections.js'
import { addStream } from '../../../support/jetstream.js'
import { startProxy } from '../../../support/proxy.js'
import { until } from '../../../support/until.js'
import { clientOf, numbered, texts } from '../../store/fixture.js'
import { startJobs } from './support.js'

const NO_STREAM = { code: 'not_found', message: 'no stream captures stray' }

test('a topic with no stream says so, also when a subscriber keeps the server silent', async () => {
  const { transport, put, streams } = await startJobs()
  expect(await put('stray', 'a')).toMatchObject([NO_STREAM])
  await collect(transport, 'stray')
  expect(await put('stray', 'a', 'b')).toMatchObject([NO_STREAM, NO_STREAM])
  expect(await streams()).toEqual(['JOBS'])
})

test("a service's reply is not taken for an acknowledgement", async () => {
  const { api, put } = await startJobs()
  for (const topic of ['stray', 'jobs.a']) {
    api.link.client.subscribe(topic, { callback: (_, request) => request.respond('{"error":"busy"}') })
  }
  await api.link.confirm()
  expect(await put('stray', 'a')).toMatchObject([NO_STREAM])
  expect(await put('jobs.a', 'a')).toEqual([{ stream: 'JOBS', seq: '1', duplicate: false }])
})

test('without JetStream it says so, and nothing is captured', async () => {
  const { put, store } = await clientOf(await startNats())
  await expect(put('jobs.a', 'a')).rejects.toThrow('JetStream is not enabled')
  expect(await store.captures('jobs.a')).toBe(false)
})

test('it tells which topics a stream captures', async () => {
  const { store } = await startJobs()
  expect([await store.captures('jobs.a'), await store.captures('stray')]).toEqual([true, false])
})

test('each refusal is the outcome of its own message', async () => {
  const { store } = await startJobs({ max_msg_size: 200, max_msgs: 2, discard: 'new' }, 'max_payload: 1000')
  const outcomes = await store.append([
    message('jobs.a', 'x'.repeat(1001)),
    message('jobs.a', 'x'.repeat(201)),
    message('jobs.a', '', { headers: { 'Nats-Expected-Last-Sequence': ['7'] } }),
    ...numbered(3).map((text) => message('jobs.a', text)),
  ])
  const refused = (text) => ({ code: 'refused', message: expect.stringContaining(text) })
  expect(outcomes).toMatchObject([
    { code: 'too_large' },
    { code: 'too_large' },
    refused('wrong last sequence'),
    { seq: '1' },
    { seq: '2' },
    refused('maximum messages'),
  ])
})

test("one call may hold more than a stream's queue does", async () => {
  const { put, read } = await startJobs()
  const all = numbered(20_000)
  expect((await put('jobs.a', ...all)).map(({ seq }) => seq - 1).join()).toBe(all.join())
  expect(texts(await read('jobs.a')).join()).toBe(all.join())
})

test('a link that drops before the acknowledgement leaves the fate unknown', async () => {
  const proxy = await startProxy((await startJobs()).broker.url)
  const { put } = await clientOf(proxy)
  await put('jobs.a', 'a')
  proxy.swallow()
  const putting = put('jobs.a', 'b')
  proxy.reset()
  await expect(putting).rejects.toMatchObject({ code: 'disconnected' })
})

test('an acknowledgement that never comes fails its call, though later ones do come', async () => {
  const { broker } = await startJobs()
  await addStream(broker.url, 'MUTE', ['mute'], { no_ack: true })
  const { put } = await clientOf(broker, { callTimeout: 1000 })
  let failure
  put('mute', 'a').catch((error) => (failure = error))
  await until(async () => {
    await put('jobs.a', 'b').catch(() => {})
    return failure
  })
  expect(isTransient(failure)).toBe(true)
})

test('other clients find the delay and the reply address in headers', async () => {
  const { store, transport } = await startJobs()
  const live = await collect(transport, 'jobs.a')
  await store.append([message('jobs.a', '', { replyTo: 'answers' })], { notBefore: Date.UTC(2040, 0, 1) })
  expect({ ...(await live.first(1))[0].headers }).toEqual({
    'Hivectl-Not-Before': ['2040-01-01T00:00:00.000Z'],
    'Hivectl-Reply-To': ['answers'],
  })
})
