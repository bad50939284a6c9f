import { expect, test } from 'vitest'
import { isTransient } from '../../../src/lib/transport/failures.js'
import { JetStreamError } from '../../../src/lib/transport/nats/api.js'
import { startNats } from '../../support/brokers.js'
import { apiTo } from '../../support/jetstream.js'
import { startProxy } from '../../support/proxy.js'

const user = (permissions) =>
  `authorization { users: [{ user: u, password: p, permissions: ${permissions} }] }`
const login = { user: 'u', password: 'p' }

test('answers, finds nothing, and passes on what the server refused', async () => {
  const api = await apiTo((await startNats({ jetstream: true })).url)
  await api.call('STREAM.CREATE.A', { name: 'A', subjects: ['a'] })
  expect(await api.list('STREAM.NAMES', 'streams')).toEqual(['A'])
  expect(await api.list('CONSUMER.LIST.A', 'consumers')).toEqual([])
  expect(await api.find('STREAM.INFO.B')).toBeUndefined()
  await expect(api.call('STREAM.CREATE.B', { name: 'B', subjects: ['a'] })).rejects.toMatchObject({
    code: 'refused',
    apiCode: 10065,
    message: expect.stringContaining('overlap'),
  })
})

test('says that JetStream is off, or not in that domain', async () => {
  const plain = await apiTo((await startNats()).url)
  await expect(plain.call('INFO')).rejects.toThrow('JetStream is not enabled')
  const elsewhere = await apiTo((await startNats({ jetstream: true })).url, { jsDomain: 'edge' })
  await expect(elsewhere.call('INFO')).rejects.toThrow('no JetStream in the domain edge')
})

test.each([undefined, 'hub'])('a denied operation is not a timeout, in domain %s', async (jsDomain) => {
  const config = `jetstream { domain: hub }\n${user('{ publish: ["$JS.API.INFO"] }')}`
  const api = await apiTo((await startNats({ jetstream: true, config })).url, { ...login, jsDomain })
  await api.call('INFO')
  await expect(api.call('STREAM.INFO.A')).rejects.toMatchObject({
    code: 'denied',
    message: expect.stringContaining('STREAM.INFO.A'),
  })
})

test('a denied inbox suggests --inbox-prefix, on every call', async () => {
  const { url } = await startNats({ jetstream: true, config: user('{ subscribe: ["mine.>"] }') })
  const api = await apiTo(url, login)
  const failure = { code: 'denied', hint: expect.stringContaining('--inbox-prefix') }
  await expect(api.call('INFO')).rejects.toMatchObject(failure)
  await expect(api.call('INFO')).rejects.toMatchObject(failure)
  await (await apiTo(url, { ...login, inboxPrefix: 'mine' })).call('INFO')
})

test('a call in flight fails when the link drops', async () => {
  const proxy = await startProxy((await startNats({ jetstream: true })).url)
  const api = await apiTo(proxy.url)
  proxy.swallow()
  const call = api.call('INFO')
  proxy.reset()
  await expect(call).rejects.toMatchObject({ code: 'disconnected' })
})

test('a question that is dropped, as during an election, is asked again', async () => {
  const api = await apiTo((await startNats({ jetstream: true })).url, { jsDomain: 'far' })
  let asked = 0
  const callback = (_, request) => ++asked > 1 && request.respond('{"created":"now"}')
  api.link.client.subscribe(api.subject('STREAM.INFO.A'), { callback })
  expect(await api.call('STREAM.INFO.A')).toEqual({ created: 'now' })
})

test.each([10008, 10118, 10158, 10167])('error %i of a cluster is one to try again after', (code) => {
  expect(isTransient(new JetStreamError('a message', { err_code: code, description: '' }))).toBe(true)
})
