import { expect, test } from 'vitest'
import { topologyOf } from './support.js'

const stream = (settings) => `streams: {S: {subjects: [s.>], ${settings}}}`
const group = (settings, parent = '') => stream(`${parent} consumers: {g: {${settings}}}`)

test('reads human durations and sizes under JetStream names', () => {
  const yaml = group(
    'ack_wait: 30, dead_letter: true',
    'max_age: 14d, max_bytes: 1.5KB, max_msgs: unlimited, replicas: 3,',
  )
  expect(topologyOf(yaml).streams).toEqual([
    {
      name: 'S',
      settings: { subjects: ['s.>'], max_age: 1_209_600_000, max_bytes: 1536, max_msgs: -1, num_replicas: 3 },
      groups: [{ name: 'g', settings: { ack_wait: 30_000 }, deadLetter: true }],
    },
  ])
})

test.each(['unlimited', 'none', '0'])('a ttl of %s is no limit', (word) =>
  expect(topologyOf(`buckets: {b: {ttl: ${word}}}`).buckets[0].settings.ttl).toBe(0),
)

test.each(['workqueue', 'work_queue', 'work-queue', 'Work Queue', 'WorkQueuePolicy', 'WORK_QUEUE', 'work'])(
  'reads the retention %s',
  (word) => expect(topologyOf(stream(`retention: ${word}`)).streams[0].settings.retention).toBe('workqueue'),
)

test('expands a queue by the naming', () => {
  const { streams } = topologyOf(`
    queues: {emails: {priorities: [high, low], dead_letter: true, retention: interest}}
    naming: {stream_prefix: app-, subject_prefix: app., dlq_suffix: -dlq}`)
  expect(streams.map(({ name, settings }) => [name, ...settings.subjects, settings.retention])).toEqual([
    ['app-emails', 'app.emails', 'interest'],
    ['app-emails-high', 'app.emails.high', 'interest'],
    ['app-emails-low', 'app.emails.low', 'interest'],
    ['app-emails-dlq', 'app.emails.dlq', 'limits'],
  ])
})

test("defaults fill what is not said, and a stream's age is not a bucket's TTL", () => {
  const { streams, buckets } = topologyOf(`
    defaults: {replicas: 3, max_age: 1d, duplicate_window: 2m, consumers: {ack_wait: 5s}, buckets: {history: 2}}
    streams:
      A: {num_replicas: 1, max_age: 1m, consumers: {plain: {}, slow: {backoff: [1m]}}}
    queues:
      q:
    buckets:
      b:`)
  expect(streams.map(({ settings }) => settings)).toEqual([
    { num_replicas: 1, max_age: 60_000, duplicate_window: 60_000 },
    { num_replicas: 3, max_age: 86_400_000, duplicate_window: 120_000, subjects: ['q'] },
  ])
  expect(streams[0].groups.map(({ settings }) => settings)).toEqual([
    { ack_wait: 5000 },
    { backoff: [60_000] },
  ])
  expect(buckets).toEqual([{ name: 'b', settings: { num_replicas: 3, history: 2 } }])
})

test.each([
  [stream('max_agee: 1d'), 'streams.S.max_agee: unknown key'],
  [stream('retention: forever'), 'must be one of: limits, interest, workqueue'],
  [stream('max_age: 1209600000000000'), 'max_age: is not a duration'],
  [stream('replicas: 1, num_replicas: 3'), 'another name for num_replicas'],
  [stream('max_age: 1m, duplicate_window: 2m'), 'duplicate_window (2m) is longer than max_age (1m)'],
  [stream('mirror: OTHER'), 'a mirror cannot also have subjects'],
  [stream('discard_new_per_subject: true'), 'needs `discard: new`'],
  ['streams: {A: {subjects: [a.*.c]}, B: {subjects: [a.b.>]}}', 'a.b.> overlaps a.*.c of stream A'],
  ['streams: {A: {subjects: [a]}, B: {sources: [{name: A, filter_subject: b}]}}', 'outside stream A'],
  ['streams: {a.b: {}}', 'this name must be'],
  ['streams: {A: {subjects: [a..b]}}', 'is not a topic'],
  ['queues: {a: {priorities: [dlq], dead_letter: true}}', 'queues.a.name: stream a-dlq is declared twice'],
  ['{queues: {a: {}}, naming: {stream_prefix: app.}}', 'naming: makes invalid stream names'],
  ['{queues: {a: {}}, naming: {subject_prefix: app..}}', 'naming: makes invalid topics'],
  ['buckets: {b: {history: 65}}', 'must be at most 64'],
  [group('filter_subject: t.x'), 'consumers.g.filter_subject: the filter t.x is outside stream S'],
  [group('filter_subjects: [s.*, s.a]'), 'the filter s.a overlaps s.*'],
  [group('ack_wait: 30s, backoff: [1s]'), 'would overwrite ack_wait (30s) with the first backoff (1s)'],
  [
    group('max_deliver: 2, backoff: [1s, 2s]'),
    'max_deliver (2) must exceed the number of backoff delays (2)',
  ],
  [group('idle_heartbeat: 5s'), 'only for a consumer with a deliver_subject'],
  [group('deliver_subject: p, flow_control: true'), 'needs idle_heartbeat'],
  [group('dedupe_window: 1h'), 'need `dead_letter: true`'],
  [group('deliver_policy: by_start_time'), 'go together'],
  [group('ack_policy: none, dead_letter: true'), 'dead letters need'],
  [group('deliver_policy: new', 'retention: work,'), 'a work queue needs `deliver_policy: all`'],
  [stream('retention: work, consumers: {a: {}, b: {filter_subject: s.b}}'), 'shares topics with group a'],
])('refuses %s', (yaml, message) => expect(() => topologyOf(yaml)).toThrow(message))

test('tells every mistake at once, each at its line', () => {
  const yaml =
    'streams:\n  A:\n    subjects: [a.>]\n  B:\n    subjects: [a.b]\n    max_age: 1s\n    duplicate_window: 2s'
  expect(() => topologyOf(yaml)).toThrow(/2 mistakes\n.*hivectl.yaml:5: .*\n.*hivectl.yaml:7: /)
})
