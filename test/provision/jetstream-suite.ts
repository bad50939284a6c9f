// What must hold on every version of nats-server.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Kvm } from '@nats-io/kv'
import { expect, test } from 'vitest'
import { exportTopology, toYaml } from '../../src/lib/provision/export.js'
import { adminOf } from '../../src/lib/provision/plan.js'
import { stepsFor } from '../../src/lib/provision/steps.js'
import { labelOf } from '../../src/lib/transport/admin.js'
import { ROOT } from '../support/files.js'
import { jetStream, provisioner } from './support.js'

const SECOND = 1e9

export const EVERYTHING = `
streams:
  ORDERS:
    description: "it's \\x7b\\x7bodd}} $(text) \\"here\\"\\nJSON\\n\\u202e: \\x7bsecret}"
    subjects: [orders.>, returns.*]
    max_age: 400d
    max_bytes: 1000001
    discard: new
    republish: {src: orders.>, dest: copies.orders.>}
    consumers:
      billing: {filter_subject: orders.created, max_deliver: 5, backoff: [1s, 1m], dead_letter: true}
      mail: {filter_subject: returns.a, dead_letter: true, dead_letter_retention: 1m, dedupe_window: 1h}
      audit: {deliver_policy: by_start_time, opt_start_time: 2026-01-05T10:00:00+01:00, max_ack_pending: unlimited}
      pushed: {deliver_subject: push.here, flow_control: true, idle_heartbeat: 5s}
  COPY: {mirror: {name: ORDERS, opt_start_time: 2026-01-05}, storage: memory, duplicate_window: 1m}
  FEED: {retention: workqueue}
  MERGED: {sources: [FEED, {name: ORDERS, filter_subject: orders.paid}]}
  JOBS: {subjects: [jobs.*], retention: work queue, max_age: 30s, consumers: {runner: {}}}
  -it's$odd: {subjects: ["$odd.it's;(x)"], consumers: {-g: {}}}
queues:
  emails: {priorities: [high], dead_letter: true, retention: interest}
buckets:
  locks: {ttl: 10m, history: 3, max_value_size: 1KB}`

const stream = (settings) => `streams: {S: {subjects: [s.>], ${settings}}}`
const group = (settings) => stream(`consumers: {g: {${settings}}}`)

/** `binary` gives the server's path when a test starts. */
export function describeJetStream(binary = () => undefined) {
  const start = () => jetStream({ binary: binary() })

  test('after an apply the plan is empty, and so is that of the export', async () => {
    const nats = await start()
    await nats.apply(EVERYTHING)
    expect(await nats.changes(EVERYTHING, { prune: true })).toEqual([])
    expect((await nats.stream('ORDERS')).config).toMatchObject({
      max_age: 400 * 86_400 * SECOND,
      max_bytes: 1_000_001,
    })

    const exported = toYaml(await exportTopology(nats.connection))
    expect(await nats.changes(exported, { prune: true })).toEqual([])
    const other = await start()
    await other.apply(exported)
    expect(await other.changes(EVERYTHING, { prune: true })).toEqual([])
  })

  test.each(['orders', 'rqueue'])('the %s template applies', async (name) => {
    const nats = await start()
    const yaml = readFileSync(join(ROOT, `templates/${name}.yaml`), 'utf8')
    expect((await nats.apply(yaml)).changes.length).toBeGreaterThan(5)
    expect(await nats.changes(yaml)).toEqual([])
  })

  test("a bucket is one that the official client uses, and the client's own is as declared", async () => {
    const nats = await start()
    const kvm = new Kvm(nats.api.link.client)
    await kvm.create('theirs', { history: 2, ttl: 600_000 })
    const yaml = (ttl) => `buckets: {ours: {history: 2, ttl: ${ttl}}, theirs: {history: 2, ttl: 10m}}`
    expect(await nats.changes(yaml('10m'))).toEqual(['create bucket ours'])
    await nats.apply(yaml('10m'))
    const bucket = await kvm.open('ours')
    await bucket.put('key', 'value')
    await nats.apply(yaml('100s'))
    expect((await bucket.get('key')).string()).toBe('value')
    expect(await bucket.status()).toMatchObject({ ttl: 100_000, history: 2 })
  })

  test("plans nothing for the server's defaults, nor for reordered subjects", async () => {
    const nats = await start()
    await nats.apply('streams: {A: {subjects: [a, b], max_age: 30s, consumers: {g: {}}}, B: {}}')
    expect((await nats.stream('A')).config.duplicate_window).toBe(30 * SECOND)
    const respelled = `streams:
      A: {subjects: [b, a], max_age: 30s, max_msgs: 0, duplicate_window: 0, consumers: {g: {ack_wait: 30s, filter_subject: ''}}}
      B: {duplicate_window: 2m, compression: none, retention: limits, deny_purge: false}`
    expect(await nats.changes(respelled)).toEqual([])
  })

  test('an update changes only the planned fields', async () => {
    const nats = await start()
    await nats.api.call('STREAM.CREATE.S', {
      name: 'S',
      subjects: ['s.>'],
      description: 'theirs',
      max_msgs: 7,
      allow_direct: true,
    })
    const config = { durable_name: 'g', ack_policy: 'explicit', filter_subject: 's.a', max_ack_pending: 9 }
    await nats.api.call('CONSUMER.DURABLE.CREATE.S.g', { stream_name: 'S', config })
    await nats.store('s.a')
    const before = [await nats.stream('S'), await nats.consumer('S', 'g')]

    await nats.apply(stream('max_age: 1d, consumers: {g: {ack_wait: 5s}}'))
    expect((await nats.stream('S')).config).toEqual({ ...before[0].config, max_age: 86_400 * SECOND })
    expect(await nats.consumer('S', 'g')).toMatchObject({ created: before[1].created, num_pending: 1 })
    expect((await nats.consumer('S', 'g')).config).toEqual({ ...before[1].config, ack_wait: 5 * SECOND })
  })

  test('a shorter age takes the duplicate window with it, and says so', async () => {
    const nats = await start()
    await nats.apply(stream(''))
    const { changes } = await nats.apply(stream('max_age: 1m'))
    expect(changes[0].differences.map(({ setting }) => setting)).toEqual(['duplicate_window', 'max_age'])
  })

  test('replaces exactly what the server will not update', async () => {
    const nats = await start()
    const admin = await adminOf(nats.connection)
    const isCurrent = !nats.api.link.client.info.version.startsWith('2.9.')
    const edits = [
      ...[
        ['', 'storage: memory'],
        ['', 'retention: interest'],
        ['', 'retention: work'],
        ['', 'max_consumers: 4'],
        ['', 'republish: {src: s.>, dest: t.>}'],
        ['', 'deny_purge: true, no_ack: true, allow_rollup_hdrs: false, discard: new, max_msg_size: 1KB'],
        ['deny_delete: true', 'deny_delete: false'],
        ['', 'sources: [OTHER]'],
        ...(isCurrent
          ? [
              ['', 'allow_msg_ttl: true'],
              ['allow_msg_ttl: true', 'allow_msg_ttl: false'],
              ['', 'compression: s2, metadata: {a: b}'],
            ]
          : []),
      ].map((pair) => pair.map(stream)),
      ['streams: {S: {mirror: A}}', 'streams: {S: {mirror: B}}'],
      ['streams: {S: {mirror: A}}', stream('')],
      ...[
        ['', 'deliver_policy: new'],
        ['deliver_policy: by_start_sequence, opt_start_seq: 2', 'deliver_policy: all'],
        ['', 'ack_policy: all'],
        ['', 'replay_policy: original'],
        ['', 'max_waiting: 3'],
        ['', 'max_deliver: 3'],
        ['', 'filter_subject: s.a'],
        ['filter_subject: s.a', "filter_subject: ''"],
        ['max_deliver: 4, backoff: [1s]', 'backoff: [2s, 3s]'],
        ['', 'headers_only: true, max_batch: 5, max_expires: 5s, inactive_threshold: 1h, sample_freq: "50"'],
        ['', 'deliver_subject: push'],
        ['deliver_subject: push', 'deliver_subject: elsewhere'],
        ...(isCurrent ? [['filter_subject: s.a', 'filter_subjects: [s.a, s.b]']] : []),
      ].map((pair) => pair.map(group)),
    ]
    for (const [before, after] of edits) {
      await nats.apply(before)
      const [change] = (await nats.plan(after)).changes
      const [update] = stepsFor([{ ...change, action: 'update' }])
      const taken = await admin.perform(update).then(
        () => 'update',
        () => 'replace',
      )
      expect.soft(change.action, after).toBe(taken)
      await nats.apply(after, { allowReplace: true })
      await nats.api.call('STREAM.DELETE.S')
    }
  })

  test('a replacement says what it loses, and nothing changes without consent', async () => {
    const nats = await start()
    await nats.apply(stream('max_msgs: 7, consumers: {g: {}, other: {}}'))
    await nats.store('s.a', 's.b')
    const yaml = 'streams: {NEW: {}, S: {subjects: [s.>], storage: memory, consumers: {g: {}}}}'
    await expect(nats.apply(yaml, { prune: true })).rejects.toThrow(
      'to replace stream S (storage cannot be changed in place) loses 2 messages, and the groups g, other',
    )
    expect(await nats.stream('NEW')).toBeUndefined()
    expect((await nats.stream('S')).state.messages).toBe(2)

    await nats.apply(yaml, { allowReplace: true })
    expect(await nats.stream('S')).toMatchObject({
      config: { storage: 'memory', max_msgs: 7 },
      state: { consumer_count: 1 },
    })
  })

  test('a limit below what is stored needs consent too', async () => {
    const nats = await start()
    await nats.apply(stream(''))
    await nats.store('s.a', 's.a', 's.b')
    await nats.apply(stream('max_msgs: 3, max_age: 1d, max_msgs_per_subject: 2'))
    for (const limit of ['max_msgs: 2', 'max_bytes: 40', 'max_msgs_per_subject: 1', 'retention: interest']) {
      await expect(nats.apply(stream(limit))).rejects.toThrow('will not lose data')
    }
    expect((await nats.stream('S')).state.messages).toBe(3)
    await nats.apply(stream('max_msgs: 2'), { allowReplace: true })
    expect((await nats.stream('S')).state.messages).toBe(2)
  })

  test('finds what clashes with the live account before touching anything', async () => {
    const nats = await start()
    await nats.apply(
      `streams: {THEIRS: {subjects: [t.>]}, S: {max_age: 1m, consumers: {g: {backoff: [1s], max_deliver: 3}}}}`,
    )
    const { message } = await nats
      .apply(`streams:
        FINE:
        MINE: {subjects: [t.a]}
        BIG: {replicas: 3}
        BRIEF: {max_age: 50ms}
        S: {duplicate_window: 5m, consumers: {g: {ack_wait: 9s}}}`)
      .catch((error) => error)
    expect(message).toContain('stream MINE: t.a overlaps t.> of stream THEIRS')
    expect(message).toContain('stream BIG: 3 replicas need as many servers, and there is 1')
    expect(message).toContain('stream BRIEF: max_age must be at least 100ms')
    expect(message).toContain('stream S: duplicate_window (5m) is longer than max_age (1m)')
    expect(message).toContain('group S/g: the server would overwrite ack_wait')
    expect(await nats.stream('FINE')).toBeUndefined()
  })

  test('moves a topic between streams, and refuses a swap', async () => {
    const nats = await start()
    await nats.apply('streams: {A: {subjects: [a]}, B: {subjects: [b, moved]}}')
    await nats.apply('streams: {A: {subjects: [a, moved]}, B: {subjects: [b]}}')
    await expect(nats.apply('streams: {A: {subjects: [b]}, B: {subjects: [a]}}')).rejects.toThrow(
      'each take topics',
    )
  })

  test('pruning deletes what is undeclared, and names what it keeps for others', async () => {
    const nats = await start()
    await nats.apply(
      `{streams: {OLD: {}, OBJ_files: {}, S: {consumers: {g: {dead_letter: true}}}}, buckets: {old: {}}}`,
    )
    await nats.api.call('CONSUMER.CREATE.S', {
      stream_name: 'S',
      config: { ack_policy: 'explicit', inactive_threshold: 600 * SECOND },
    })
    await nats.store('$HIVECTL.DEAD.S.g')
    const yaml = 'streams: {S: {}}'
    expect(await nats.changes(yaml)).toEqual([])

    const { changes, undeclared } = await nats.apply(yaml, { prune: true })
    expect(changes.map(({ resource }) => labelOf(resource)).sort()).toEqual([
      'bucket old',
      'group S/g',
      'stream OLD',
    ])
    expect(undeclared.map(({ owner }) => owner).sort()).toEqual([
      'a running client',
      'an object store',
      'group S/g',
      'group S/g',
    ])
    expect(await nats.stream('OLD')).toBeUndefined()
    expect((await nats.stream('hivectl-dead-g+S')).state.messages).toBe(1)
  })

  test('several applies at once all succeed, also when they replace', async () => {
    const nats = await start()
    const all = await Promise.all([1, 2, 3].map(() => provisioner(nats.url)))
    await Promise.all(all.map(({ apply }) => apply(EVERYTHING)))
    const edited = EVERYTHING.replace('retention: work queue', 'retention: work queue, storage: memory')
    await Promise.all(all.map(({ apply }) => apply(edited, { allowReplace: true })))
    expect(await nats.changes(edited)).toEqual([])
  })

  test('an apply finishes one that stopped after any step', async () => {
    const nats = await start()
    const admin = await adminOf(nats.connection)
    const yaml = (storage) => stream(`storage: ${storage}, consumers: {g: {dead_letter: true}}`)
    for (let done = 1; done < 6; done++) {
      await nats.apply('streams: {S: {storage: file}}')
      const steps = stepsFor((await nats.plan(yaml('memory'))).changes)
      expect(steps).toHaveLength(6)
      for (const step of steps.slice(0, done)) await admin.perform(step)
      await nats.apply(yaml('memory'))
      expect(await nats.consumer('hivectl-queue-g+S', 'workers')).toBeDefined()
      for (const name of await nats.api.list('STREAM.NAMES', 'streams'))
        await nats.api.call(`STREAM.DELETE.${name}`)
    }
  })
}
