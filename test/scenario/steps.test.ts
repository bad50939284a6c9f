import { describe, expect, test } from 'vitest'
import { generateJweKey } from '../../src/lib/crypto/jwe-key.js'
import { startNats, startRedis } from '../support/brokers.js'
import { failureIn, HIVECTL } from './support.js'

const STUBS = `stubs:
- {topic: prices.*, when: {data: {sku: A}}, capture: {sku: data.sku}, reply: {sku: "{{sku}}", price: 5}, reply_headers: {By: stub}}
- {topic: prices.get, when: {data: {sku: B}}, error: sold out}
- {topic: orders.created, capture: {id: data.id}, publish: {topic: invoices.created, data: {order: "{{id}}"}}}
steps:
`

describe('requests and stubs', () => {
  test('the first stub that matches answers', async () => {
    const yaml = `${STUBS}
- request: {topic: prices.get, data: {sku: A}, reply: {sku: A}, expect: {headers: {By: stub}}}
- request: {topic: prices.get, data: {sku: B}, error: sold}
- request: {topic: prices.get, data: {sku: C}, error: no stub takes}
- expect: {topic: prices.get, count: 3}`
    expect(await failureIn(yaml)).toBeUndefined()
  })

  test.each([
    ['{topic: prices.get, data: {sku: A}, reply: {price: 6}}', 'unmet', /does not match/],
    ['{topic: prices.get, data: {sku: A}, error: sold}', 'unmet', /is not an error/],
    ['{topic: prices.get, data: {sku: B}, error: service}', 'unmet', /sold out/],
    ['{topic: prices.get, data: {sku: B}}', 'remote_error', /sold out/],
    ['{topic: nobody}', 'no_responder', /nobody/],
    ['{topic: orders.created, data: {id: 1}, within: 20ms}', 'timeout', /no reply/],
  ])('%s fails', async (request, code, message) => {
    expect(await failureIn(`${STUBS}- request: ${request}`)).toMatchObject({
      code,
      line: 6,
      message: expect.stringMatching(message),
    })
  })
})

describe('run', () => {
  test('checks the exit code and output, and captures from them', async () => {
    const yaml = `steps:
- run: {command: 'echo "{\\"id\\": 7}"; echo oops >&2; exit 3', exit_code: 3, stdout: {data: {id: 7}}, stderr: oop, capture: {id: data.id}}
- run: [test, "{{id}}", "=", 7]`
    expect(await failureIn(yaml)).toBeUndefined()
  })

  test.each([
    ['echo why; exit 4', { code: 'unmet', outputs: [{ lines: ['why'] }] }],
    ['{command: echo one, stdout: two}', { code: 'unmet', expected: 'text with "two"' }],
    ['{command: sleep 120, within: 20ms}', { code: 'timeout' }],
    ['[./missing]', { code: 'usage', message: expect.stringMatching(/not found/) }],
  ])('%s fails', async (run, failure) => {
    expect(await failureIn(`steps:\n- run: ${run}`)).toMatchObject({ line: 2, ...failure })
  })
})

describe('services', () => {
  test('one that dies ends the waiting step, with its output and no secret', async () => {
    const secret = generateJweKey()
    const yaml = `services:
- {name: frail, run: 'mkfifo go; echo up $HIVECTL_SECRET; cat go; exit 9', ready: up}
steps:
- run: echo last words > go; sleep 120`
    expect(await failureIn(yaml, { choice: { secrets: [secret] } })).toMatchObject({
      line: 2,
      message: 'the service "frail" exited with 9',
      outputs: [{ name: 'frail', lines: ['up ***', 'last words'] }, {}],
    })
  })

  test.each([
    ['{run: exit 0, ready: up}', /exited with 0/],
    ['{run: sleep 120, ready: up, within: 20ms}', /did not print "up" in 20ms/],
  ])('%s is never ready', async (service, message) => {
    expect((await failureIn(`services:\n- ${service}\nsteps:\n- run: "true"`)).message).toMatch(message)
  })
})

const CONFIG = `
connectors:
  prod: {url: "nats://127.0.0.1:1", user: prod, password: not-for-tests, tlsca: missing.pem, tenant: acme}
streams:
  ALL: {subjects: [acme.orders.>, acme.invoices.>], replicas: 3}
buckets:
  locks: {}
`

describe.each(['nats', 'redis'])('on a throwaway %s', (broker) => {
  const files = {
    'hivectl.yaml': CONFIG,
    'day.jsonl': [1, 2].map((id) => `{"topic":"orders.old","data":{"id":${id}}}\n`).join(''),
  }

  test('every kind of step works, with the topology and none of the credentials', async () => {
    const yaml = `broker: ${broker}
persistent: true
services:
- run: ${HIVECTL} work orders.bad --group billing --attempts 1 -- sh -c 'echo no such customer >&2; exit 1'
  ready: Listening
stubs:
- {topic: orders.created, capture: {id: data.id}, publish: {topic: invoices.created, data: {order: "{{id}}"}}}
steps:
- publish: {topic: orders.created, data: {id: 7}}
- expect: {topic: invoices.*, data: {order: 7}}
- publish: {topic: chat, text: hi, persistent: false}
- expect: {topic: chat, text: hi, persistent: false}
- replay: day.jsonl
- expect: {topic: orders.*, in_order: [{data: {id: 1}}, {data: {id: 2}}]}
- kv: {bucket: locks, key: a, put: {data: {by: me}}}
- kv: {bucket: locks, key: a, expect: {data: {by: me}}}
- kv: {bucket: locks, key: a, delete: true}
- kv: {bucket: locks, key: a, absent: true}
- publish: {topic: orders.bad, data: {id: 8}}
- expect_dead_letter: {topic: orders.bad, group: billing, data: {id: 8}, error: no such customer, attempts: 1}
- expect_dead_letter: {topic: orders.bad, group: billing, within: 20ms}`
    expect(await failureIn(yaml, { files })).toMatchObject({
      message: 'got no matching dead letter on orders.bad in 20ms',
      received: [{ remark: expect.stringMatching(/^taken by/) }],
    })
  })

  test('expect_none sees a stored message on a topic that is new', async () => {
    const yaml = `broker: ${broker}\npersistent: true\nsteps:\n- publish: {topic: orders.new}\n- expect_none: {topic: orders.*, within: 0}`
    expect(await failureIn(yaml, { files })).toMatchObject({
      message: 'expected no message on orders.*, and got 1',
    })
  })
})

test('a stored topic that no stream captures is blamed on its own step', async () => {
  const yaml = 'broker: nats\npersistent: true\nsteps:\n- expect: {topic: orders.a}\n- expect: {topic: lost}'
  expect(await failureIn(yaml, { files: { 'hivectl.yaml': CONFIG } })).toMatchObject({
    code: 'not_found',
    line: 5,
  })
})

describe("the config's event schemas", () => {
  const files = { 'hivectl.yaml': 'events:\n  a: {schema: id.json}', 'id.json': '{"required":["id"]}' }
  const failure = expect.objectContaining({ line: 3, message: expect.stringContaining('data.id is missing') })

  test('refuse what a step sends', async () => {
    const yaml = 'steps:\n- expect_none: {topic: a, within: 0}\n- publish: {topic: a, data: {}}'
    expect(await failureIn(yaml, { files })).toEqual(failure)
  })

  test('cannot hide a message from expect_none', async () => {
    const yaml = 'steps:\n- publish: {topic: a, data: {}}\n- expect_none: {topic: a, within: 20ms}'
    expect(await failureIn(yaml, { files, schemas: { validate: 'inbound' } })).toEqual(failure)
  })
})

test('a key that does not hold is shown', async () => {
  const yaml = `broker: redis
steps:
- kv: {bucket: locks, key: a, put: {data: 1}}
- kv: {bucket: locks, key: a, expect: {data: 2}, within: 20ms}`
  expect(await failureIn(yaml, { files: { 'hivectl.yaml': 'buckets: {locks: {}}' } })).toMatchObject({
    line: 4,
    received: [{ message: 'a 1' }],
  })
})

test('on a shared Redis, neither live messages nor those of an earlier run count as stored', async () => {
  const choice = { url: (await startRedis()).url }
  const stored = '- expect: {topic: a, persistent: true, within: 20ms}'
  expect(
    await failureIn(`steps:\n- publish: {topic: a, persistent: true}\n${stored}`, { choice }),
  ).toBeUndefined()
  expect(await failureIn(`steps:\n- publish: {topic: a}\n${stored}`, { choice })).toMatchObject({
    line: 3,
    received: [],
  })
})

test('expect_none does not pass on a broker that has gone', async () => {
  const { url, process: server } = await startNats()
  const yaml = `steps:\n- run: kill -9 ${server.child.pid}\n- expect_none: {topic: a, within: 50s}`
  expect((await failureIn(yaml, { choice: { url } })).code).toMatch(/disconnected|unreachable/)
})

test('a scenario passes 100 times, ten at a time on one broker', async () => {
  const choice = { url: (await startNats()).url }
  const yaml = `${STUBS}
- request: {topic: prices.get, data: {sku: A}, reply: {price: 5}, capture: {price: data.price}}
- publish: {topic: orders.created, data: {id: "{{price}}"}}
- publish: {topic: orders.created, data: {id: 6}}
- expect: {topic: invoices.created, in_order: [{data: {order: 5}}, {data: {order: 6}}]}
- expect_none: {topic: invoices.created, within: 5ms}`.replaceAll('topic: ', 'topic: {{run_id}}.')
  const failures = []
  const tenRuns = async () => {
    for (let run = 0; run < 10; run++) failures.push(await failureIn(yaml, { choice }))
  }
  await Promise.all(Array.from({ length: 10 }, tenRuns))
  expect(failures).toEqual(Array(100).fill(undefined))
})
