import { expect, test } from 'vitest'
import { applyTopology } from '../../src/lib/provision/apply.js'
import { exportTopology, toYaml } from '../../src/lib/provision/export.js'
import { NatsAdmin } from '../../src/lib/transport/nats/admin/admin.js'
import { describeJetStream } from './jetstream-suite.js'
import { jetStream, provisioner, topologyOf } from './support.js'

describeJetStream()

test('a field that the server would ignore is refused, naming its version', async () => {
  const nats = await jetStream()
  // Whichever server is installed, it greets as Debian's does.
  nats.api.link.client.info.version = '2.9.10'
  nats.connection.transport.capabilities.admin = async () => new NatsAdmin(nats.api.link)
  const yaml =
    'streams: {S: {subjects: [s.>], consumers: {g: {filter_subjects: [s.a, s.b]}, h: {backoff: [1s]}}}}'
  await expect(nats.apply(yaml)).rejects.toThrow(
    /S\/g: filter_subjects needs nats-server 2.10, and nats-server 2.9.10 would ignore it.*S\/h: with backoff/s,
  )
  expect(await nats.stream('S')).toBeUndefined()
})

test('an apply reads back, and fails when a setting was taken but not kept', async () => {
  const nats = await jetStream()
  class Forgetful extends NatsAdmin {
    perform({ action, resource }) {
      return super.perform({
        action,
        resource: { ...resource, settings: { ...resource.settings, max_msgs: -1 } },
      })
    }
  }
  nats.connection.transport.capabilities.admin = async () => new Forgetful(nats.api.link)
  await expect(nats.apply('streams: {S: {max_msgs: 5}}')).rejects.toThrow(
    /did not hold\n {2}stream S: max_msgs/,
  )
})

test('what appears after the plan was approved is neither pruned nor replaced', async () => {
  const nats = await jetStream()
  const review = (name) => () => nats.api.call(`STREAM.CREATE.${name}`, { name, storage: 'file' })
  await nats.apply('streams: {A: {}}', { prune: true, review: review('LATE') })
  expect(await nats.stream('LATE')).toBeDefined()
  await expect(
    nats.apply('streams: {B: {storage: memory}}', { allowReplace: true, review: review('B') }),
  ).rejects.toThrow('will not lose data')
})

test('a step that the server refuses ends the apply, which says what is left', async () => {
  const nats = await jetStream()
  await expect(nats.apply('streams: {A: {}, HUGE: {max_bytes: 4000TB}, B: {}}')).rejects.toThrow(
    /insufficient storage.*Still to do:\n {2}create stream HUGE\n {2}create stream B$/s,
  )
})

test('an export names what it leaves out to keep its plan empty', async () => {
  const nats = await jetStream()
  await nats.apply('streams: {S: {consumers: {g: {dead_letter: true}}}, SEALED: {}}')
  await nats.apply('streams: {S: {consumers: {g: {ack_wait: 1m}}}}')
  await nats.api.call('STREAM.UPDATE.SEALED', { ...(await nats.stream('SEALED')).config, sealed: true })
  const exported = await exportTopology(nats.connection)
  expect(exported.omissions.join()).toMatch(
    /group S\/g: left out dead_letter.*stream SEALED: left out sealed/,
  )
  expect(await nats.changes(toYaml(exported))).toEqual([])
})

test('plans an account whose listing has several pages', async () => {
  const nats = await jetStream()
  const names = Array.from({ length: 260 }, (_, index) => `S${index}`)
  await Promise.all(names.map((name) => nats.api.call(`STREAM.CREATE.${name}`, { name, storage: 'memory' })))
  const plan = await nats.plan(`streams: {${names.map((name) => `${name}: {}`)}}`)
  expect([plan.changes.length, plan.unchanged.length]).toEqual([0, 260])
})

test('a topology applies in memory as it is, unless it has a mistake', async () => {
  const { apply, connection } = await provisioner('memory://provision')
  expect((await apply('{streams: {S: {}}, buckets: {b: {}}}')).changes).toEqual([])
  const { streams } = topologyOf('streams: {S: {}}')
  await expect(applyTopology(connection, { streams: [...streams, ...streams], buckets: [] })).rejects.toThrow(
    'twice',
  )
})
