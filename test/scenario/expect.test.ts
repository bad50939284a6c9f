import { describe, expect, test } from 'vitest'
import { failureIn, play } from './support.js'

const sent = `{topic: a.b, data: {id: 9007199254740993, n: 1.0, tags: [{k: x, v: 1}], mail: no}, headers: {Trace: [p, q]}}`
const against = (conditions, within) =>
  failureIn(`steps:\n- publish: ${sent}\n- expect: {topic: a.*, ${conditions}, within: ${within}}`, {
    files: { 'id.json': '{"required":["id"]}' },
  })

test.each([
  'data: {id: 9007199254740993}',
  'data: {n: 1, tags: [{k: x}]}',
  'headers: {Trace: q}',
  "where: 'data.tags[0].v > `0`'",
  'schema: id.json',
  'matches: "n.:1\\\\.0"',
])('a message meets %s', async (conditions) => {
  expect(await against(conditions, '30s')).toBeUndefined()
})

test.each([
  ['data: {id: 9007199254740992}', ['data.id', '9007199254740992', '9007199254740993']],
  ['data: {n: "1"}', ['data.n', '"1"', '1']],
  ['data: {tags: []}', ['data.tags', '[]', '[{"k":"x","v":1}]']],
  ['data: {constructor: null}', ['data.constructor', 'null', 'missing']],
  ['headers: {Trace: r}', ['headers.Trace', '"r"', '["p","q"]']],
  ['where: data.absent', ['where', 'data.absent', 'false']],
  [
    'schema: {properties: {mail: {format: email}}}',
    ['schema', 'valid', 'data.mail must match format "email"'],
  ],
])('a message fails %s, and the difference is shown', async (conditions, [field, expected, actual]) => {
  expect(await against(conditions, '20ms')).toMatchObject({
    code: 'unmet',
    line: 3,
    received: [{ differences: [{ field, expected, actual }] }],
  })
})

const numbers = (...list) => `steps:\n${list.map((n) => `- publish: {topic: n.${n}, data: ${n}}\n`).join('')}`

test('one message satisfies one expectation', async () => {
  const failure = await failureIn(`${numbers(1)}- expect: {topic: n.1}\n- expect: {topic: n.*, within: 20ms}`)
  expect(failure).toMatchObject({ line: 4, received: [{ remark: 'taken by the step on line 3' }] })
})

test('separate steps imply no order, and in_order does', async () => {
  expect(await failureIn(`${numbers(1, 2)}- expect: {topic: n.2}\n- expect: {topic: n.1}`)).toBeUndefined()
  const ordered = '- expect: {topic: n.*, in_order: [{data: 1}, {topic: n.3}], within: WITHIN}'
  expect(await failureIn(numbers(1, 2, 3) + ordered.replace('WITHIN', '30s'))).toBeUndefined()
  expect(await failureIn(numbers(3, 1) + ordered.replace('WITHIN', '20ms'))).toMatchObject({
    message: 'got 1 of 2 matching messages on n.* in order in 20ms',
    received: [{ message: 'n.3 3', remark: 'came too early' }],
  })
})

test('count takes that many, and expect_none sees what is left from before it began', async () => {
  const counting = (count) =>
    `- expect: {topic: n.*, count: ${count}}\n- expect_none: {topic: n.*, within: 20ms}`
  expect(await failureIn(numbers(1, 2) + counting(2))).toBeUndefined()
  expect(await failureIn(numbers(1, 2, 3) + counting(2))).toMatchObject({
    line: 6,
    received: [{ message: 'n.3 3' }],
  })
})

test('the nearest message is shown first', async () => {
  const failure = await failureIn(`steps:
- publish: {topic: b, data: {x: 1, y: 1}}
- publish: {topic: a, data: {x: 2, y: 2}}
- publish: {topic: a, data: {x: 1, y: 2}}
- expect: {topic: a, data: {x: 1, y: 1}, within: 20ms}
- expect: {topic: b}`)
  expect(failure.received.map(({ message }) => message)).toEqual([
    'a {"x":1,"y":2}',
    'a {"x":2,"y":2}',
    'b {"x":1,"y":1}',
  ])
})

describe('captures', () => {
  test('keep their type as a whole value, and are plain text inside one', async () => {
    const yaml = String.raw`steps:
- publish: {topic: a, data: {id: 9007199254740993, note: 'x", \{{v}}', place: eu.west}}
- expect: {topic: a, capture: {id: data.id, note: data.note, place: data.place}}
- publish: {topic: "b.{{place}}.{{run_id}}", data: {id: "{{id}}", ref: "#{{id}}", note: {{note}} }, headers: {Id: "{{id}}"}}
- expect:
    topic: b.{{place}}.{{run_id}}
    text: '{"id":9007199254740993,"ref":"#9007199254740993","note":"x\", \\{{v}}"}'
    headers: {Id: "9007199254740993"}`
    expect(await failureIn(yaml, { choice: { vars: { v: '{{id}}' } } })).toBeUndefined()
  })

  test('fail the step when they find nothing', async () => {
    const failure = await failureIn(`${numbers(1)}- expect: {topic: n.1, capture: {id: data.id}}`)
    expect(failure).toMatchObject({ line: 3, message: 'cannot capture id: data.id found nothing' })
  })

  test('reach a command only as one word or a variable', async () => {
    const yaml = `steps:
- publish: {topic: a, data: "$(echo ran); 'x"}
- expect: {topic: a, capture: {value: data}}
- run: {command: [printf, "%s", "{{value}}"], stdout: {text: "$(echo ran); 'x"}}
- run: {command: 'printf %s "$V"', env: {V: "{{value}}"}, stdout: {text: "{{value}}"}}`
    expect(await failureIn(yaml)).toBeUndefined()
  })
})

test('each run has an id of its own', async () => {
  const yaml = 'steps:\n- run: test "$HIVECTL_RUN_ID" = {{run_id}}'
  const [one, other] = [await play(yaml), await play(yaml)]
  expect([one.status, other.status]).toEqual(['passed', 'passed'])
  expect(one.runId).not.toBe(other.runId)
})

test.each([
  'expect: {topic: a, data: []}',
  'expect_none: {topic: a, data: [], within: 30s}',
  'expect: {topic: a, capture: {x: data}}',
])('JSON that is too deep to look into fails %s', async (step) => {
  const deep = `${'['.repeat(20_000)}${']'.repeat(20_000)}`
  expect(await failureIn(`steps:\n- publish: {topic: a, text: '${deep}'}\n- ${step}`)).toMatchObject({
    code: 'unmet',
    line: 3,
    message: expect.stringContaining('deeper than 500 levels'),
  })
})
