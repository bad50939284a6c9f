import { expect, test } from 'vitest'
import { declaredGrants } from '../../../src/lib/provision/roles/declared.js'
import { warningsFor } from '../../../src/lib/provision/roles/grants.js'
import { permissionsFor } from '../../../src/lib/transport/nats/accounts/permissions.js'
import { configOf } from '../support.js'

const withRoles = (roles) =>
  configOf(`
streams: {ORDERS: {subjects: [orders.>], consumers: {billing: {}, billing@acme: {dead_letter: true}}}}
queues: {emails: {consumers: {sender: {dead_letter: true}}}}
naming: {stream_prefix: app-, subject_prefix: app.}
buckets: {locks: {}}
roles: ${roles}`)

test.each([
  [
    '{a: {consume: [ORDERS/biling]}}',
    /hivectl.yaml:6: roles.a.consume.*"ORDERS\/biling" is not a declared group/,
  ],
  ['{a: {consume: [ORDERS]}}', /"ORDERS" is not a declared group/],
  ['{a: {read_streams: ["*"]}}', /"\*" is not a declared stream/],
  ['{a: {read_buckets: [x], write_buckets: [y]}}', /"x" is not a declared bucket[\s\S]*"y" is not/],
  ['{a: {publishes: [x]}}', /publishes/],
  ['{a: {publish: ["a b"]}}', /is not a topic/],
  ['{a.b: {}}', /letters, digits/],
  ['{a: {publish: [">"]}}', /could delete any stream/],
  ['{a: {request: ["*.*.>"]}}', /could delete any stream/],
  ['{a: {subscribe: [_INBOX_b.>]}, b: {}}', /reaches the inbox of the role b/],
  ['{a: {inbox_prefix: _INBOX_b.sub}, b: {}}', /overlaps the inbox of the role b/],
  ['{a: {inbox_prefix: _INBOX}}', /is not private/],
  ['{a: {inbox_prefix: x.*}}', /has a wildcard/],
  ['{a: {inbox_prefix: orders.replies}}', /subjects of the stream ORDERS/],
])('the roles %s are refused', (roles, problem) => {
  expect(() => withRoles(roles)).toThrow(problem)
})

test("a role may consume a queue's group and a tenant's, and have a prefix of its choice", () => {
  const config = withRoles(
    '{a: {consume: [app-emails/sender, ORDERS/billing@acme], inbox_prefix: replies.a}}',
  )
  const { publish, subscribe } = permissionsFor(declaredGrants(config).get('a'))
  for (const group of ['app-emails.sender', 'ORDERS.billing@acme']) {
    expect(publish.allow).toContain(`$JS.API.CONSUMER.MSG.NEXT.${group}`)
  }
  expect(subscribe.allow).toEqual(['replies.a.>'])
})

test('a leading wildcard, and a group that a worker could not use, get a warning', () => {
  const grants = declaredGrants(withRoles('{a: {subscribe: [">"], consume: [ORDERS/billing]}, b: {}}'))
  expect(warningsFor('a', grants.get('a'))).toEqual([
    expect.stringContaining('starts with a wildcard'),
    expect.stringContaining('needs dead_letter: true on ORDERS/billing'),
  ])
  expect(warningsFor('b', grants.get('b'))).toEqual([])
})
