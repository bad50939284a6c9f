import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { allGone, FAMILY, pidsIn } from '../scenario/support.js'
import { hivectl, start } from '../support/cli.js'
import { transportTo } from '../support/connections.js'
import { ROOT, tempFolder } from '../support/files.js'
import { freePort } from '../support/ports.js'

const PASSING = 'broker: hub\nsteps:\n- publish: {topic: a}\n- expect: {topic: a}'
const FAILING = 'broker: hub\nsteps:\n- run: exit 1'

test('the example at the top of the manual runs as written', async () => {
  const [, yaml] = /```yaml\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/scenarios.md'), 'utf8'))
  const cwd = tempFolder({
    'order.yaml': yaml,
    'assert-database.sh': '#!/bin/sh\ntest "$NATS_URL" = "$HIVECTL_URL" && test -z "$NATS_PASSWORD"',
    'billing.js': `
      const { connect } = require('node:module').createRequire(${JSON.stringify(ROOT)})('@nats-io/transport-node')
      connect({ servers: process.env.HIVECTL_URL }).then(async (bus) => {
        bus.subscribe('orders.created', { callback: (_, m) => bus.publish('invoices.created', JSON.stringify({ order: m.json().id })) })
        bus.subscribe('prices.get', { callback: (_, m) => m.respond('{"price":1,"currency":"EUR"}') })
        await bus.flush()
        console.log('Listening')
      })`,
  })
  chmodSync(join(cwd, 'assert-database.sh'), 0o755)
  const run = await hivectl(['test', 'order.yaml'], { cwd, env: { NATS_PASSWORD: 'for-another-broker' } })
  expect(run.stdout).toMatch(/^PASS an order is invoiced \(.*\)\n1 passed in/)
  expect(run.code).toBe(0)
})

test("a failure is told in every report, and others' text stays text", async () => {
  const cwd = tempFolder({
    'a,b.yaml': String.raw`name: "<odd> & \"so\"\n::warning::x"
broker: hub
services:
- {name: noisy, run: 'printf "::error::fake ##[error] \a]]>\nup\n"; sleep 120', ready: up}
steps:
- publish: {topic: a, data: {n: 100%}}
- expect: {topic: a, capture: {n: data.n}}
- expect: {topic: a, data: {n: 2}, within: 20ms}`,
  })
  const run = await hivectl(['test', '.', '--junit', 'out/report.xml'], {
    cwd,
    env: { GITHUB_ACTIONS: 'true' },
  })
  expect(run.code).toBe(1)
  expect(run.stdout).toContain(String.raw`
  a,b.yaml:8: got no matching message on a in 20ms
  Expected: {"topic":"a","data":{"n":2}}
  Received: a {"n":"100%"} (taken by the step on line 7)
    - data.n: 2
    + data.n: "100%"
  Output of noisy:
    | ::error::fake ##\u005berror] \u0007]]>
`)
  const [annotation, ...others] = run.stdout.match(/^\s*::.*/gm)
  expect(others).toEqual([])
  expect(annotation.trim()).toMatch(
    /^::error file=a%2Cb\.yaml,line=8,title=[^:]*%3A%3Awarning%3A%3Ax::.*100%25.*%0A/,
  )
  const xml = readFileSync(join(cwd, 'out/report.xml'), 'utf8')
  expect(xml).toContain('tests="1" failures="1"')
  expect(xml).toContain('<testcase name="&lt;odd&gt; &amp; &quot;so&quot;&#10;::warning::x"')
  expect(xml).toContain('\\u0007]]&gt;')
})

test('--grep chooses, and --bail skips the rest', async () => {
  const cwd = tempFolder({ 'a1.yaml': PASSING, 'a2.yaml': FAILING, 'a3.yaml': PASSING, 'b.yaml': PASSING })
  const run = await hivectl(['test', '.', '--grep', '^A', '--bail', '--json'], { cwd })
  expect(run.code).toBe(1)
  expect(run.json).toMatchObject({
    ok: false,
    scenarios: [
      { file: 'a1.yaml', status: 'passed', steps: [{ name: 'publish a' }, { line: 4, status: 'passed' }] },
      { status: 'failed', failure: { code: 'unmet', line: 3 } },
      { status: 'skipped' },
    ],
  })
  expect((await hivectl(['test', '.', '--grep', 'none'], { cwd })).code).toBe(2)
})

test('--jobs runs scenarios that can only pass together', async () => {
  const meeting = (mine, theirs) =>
    `broker: hub\nsteps:\n- run: touch ${mine}; until test -e ${theirs}; do sleep 0.02; done`
  const cwd = tempFolder({ 'a.yaml': meeting('x', 'y'), 'b.yaml': meeting('y', 'x') })
  expect((await hivectl(['test', 'a.yaml', 'b.yaml', '--jobs', '2'], { cwd })).stdout).toContain('2 passed')
})

test('one malformed scenario exits 2, and none runs', async () => {
  const cwd = tempFolder({
    'a.yaml': 'broker: hub\nsteps:\n- run: touch ran',
    'b.yaml': 'steps:\n- publish: {topic: a}',
  })
  const run = await hivectl(['test', '.'], { cwd })
  expect(run.stderr).toContain('b.yaml:1: steps: no step checks anything')
  expect([run.code, existsSync(join(cwd, 'ran'))]).toEqual([2, false])
})

test('a broker that cannot be reached exits 3', async () => {
  const cwd = tempFolder({ 'a.yaml': 'steps:\n- expect: {topic: a}' })
  expect((await hivectl(['test', 'a.yaml'], { cwd, url: `nats://127.0.0.1:${await freePort()}` })).code).toBe(
    3,
  )
})

describe('nothing is left', () => {
  test.each([
    { after: 'success', broker: 'nats', last: 'true', code: 0 },
    { after: 'failure', broker: 'redis', last: 'false', code: 1 },
    { after: 'Ctrl-C', broker: 'nats', last: 'wait', code: 130, signals: ['SIGINT'] },
    { after: 'a hang-up', broker: 'redis', last: 'wait', code: 129, signals: ['SIGHUP'] },
  ])('after $after', async ({ broker, last, code, signals = [] }) => {
    const cwd = tempFolder({
      'family.mjs': FAMILY,
      'a.yaml': `broker: ${broker}
services:
- {run: node family.mjs, ready: Listening}
steps:
- run: echo $HIVECTL_URL > url; sleep 120 & echo $! >> pids; ${last}`,
    })
    const TMPDIR = tempFolder()
    const run = start(['test', 'a.yaml'], { cwd, env: { TMPDIR } })
    const pids = await pidsIn(cwd, 4)
    for (const signal of signals) run.child.kill(signal)
    expect((await run.ended).code).toBe(code)
    await allGone(pids)
    expect(readdirSync(TMPDIR)).toEqual([])
    const url = readFileSync(join(cwd, 'url'), 'utf8').trim()
    await expect(transportTo(url)).rejects.toMatchObject({ code: 'unreachable' })
  })

  test('after a second Ctrl-C, while a service will not stop', async () => {
    const cwd = tempFolder({
      'family.mjs': FAMILY,
      'a.yaml': `broker: nats
services:
- {run: node family.mjs, ready: Listening}
- run: trap 'echo $$ >> pids' TERM; echo $$ >> pids; while true; do sleep 0.05; done
steps:
- expect: {topic: a, within: 1m}`,
    })
    const TMPDIR = tempFolder()
    const run = start(['test', 'a.yaml'], { cwd, env: { TMPDIR } })
    await pidsIn(cwd, 4)
    run.child.kill('SIGINT')
    const pids = await pidsIn(cwd, 5)
    await run.stop('SIGINT')
    await allGone(pids)
    expect(readdirSync(TMPDIR)).toEqual([])
  })
})

test('check --junit has a case for each step, or for a config that cannot be used', async () => {
  const cwd = tempFolder({ 'bad.yaml': 'conectors: {}' })
  const report = () => readFileSync(join(cwd, 'r.xml'), 'utf8')
  const url = `nats://127.0.0.1:${await freePort()}`
  expect((await hivectl(['check', '--junit', 'r.xml'], { cwd, url })).code).toBe(3)
  expect(report()).toMatch(
    /tests="4" failures="1" errors="0" skipped="3".*name="reach".*<failure type="unreachable"/s,
  )
  expect(
    (await hivectl(['check', '--offline', '--config', 'bad.yaml', '--junit', 'r.xml'], { cwd })).code,
  ).toBe(2)
  expect(report()).toContain('<failure type="config" message="bad.yaml:1: conectors: unknown key"')
})
