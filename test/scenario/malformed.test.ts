import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { findScenarios } from '../../src/lib/scenario/find.js'
import { tempFolder } from '../support/files.js'
import { play } from './support.js'

test.each([
  ['- expcet: {topic: a}', /expcet: unknown key.*Did you mean "expect"/],
  ['- {expect: {topic: a}, run: x}', /has expect and run/],
  ['- name: idle', /needs one of: publish, expect/],
  ['- expect: {data: 1}', /topic: is missing/],
  ['- expect: {topic: a, within: soon}', /is not a duration/],
  ['- expect: {topic: a, count: 2, in_order: [{}]}', /has count and in_order/],
  ['- expect: {topic: a, where: "data.["}', /not valid JMESPath/],
  ['- expect: {topic: a, matches: "("}', /regular expression/],
  ['- expect: {topic: a, schema: none.json}', /cannot read the JSON Schema/],
  ['- expect: {topic: "{{nobody}}"}', /{{nobody}} is not set/],
  ['- expect: {topic: "{{id}}", capture: {id: data}}', /{{id}} is not captured yet/],
  ['- expect: {topic: a, capture: {run_id: data}}', /already a variable/],
  ['- expect: {topic: a..b}', /not a valid topic/],
  ['- expect: {topic: a, data: .inf}', /number that JSON can hold/],
  ['- run: {command: x, exit: 1}', /exit: unknown key/],
  ['- {run: "echo {{word}}"}', /a shell would run/],
  ['- kv: {bucket: b, key: k}', /needs one of: put/],
  ['- publish: {topic: a, data: 1, text: x}', /has data and text/],
])('%s is refused with its line, before anything runs', async (step, reason) => {
  const { failure, folder } = await play(
    `steps:\n- run: {command: touch ran, capture: {word: stdout}}\n${step}`,
  )
  expect(`${failure.message} ${failure.hint}`).toMatch(reason)
  expect(failure).toMatchObject({ line: 3, code: expect.stringMatching(/config|usage/) })
  expect(existsSync(join(folder, 'ran'))).toBe(false)
})

test.each([
  ['', /steps: is missing/],
  ['steps: []', /must not be empty/],
  ['steps:\n- publish: {topic: a}\n- kv: {bucket: b, key: k, delete: true}', /no step checks anything/],
  ['steps:\n- replay: none.jsonl\n- expect: {topic: a}', /no such recording/],
])('%j is malformed', async (yaml, reason) => {
  expect((await play(yaml)).failure).toMatchObject({ code: 'config', message: expect.stringMatching(reason) })
})

test('a folder gives every YAML file under it but configs, each once', async () => {
  const folder = tempFolder({
    'b.yaml': 'stepz: []',
    'a/c.yml': 'steps: []',
    'hivectl.yaml': '',
    'prod.yaml': 'connectors: {}\nstreams: {}',
    '.github/w.yaml': '',
    'node_modules/m.yaml': '',
    'notes.txt': '',
  })
  expect(await findScenarios([folder, join(folder, 'b.yaml')])).toEqual([
    join(folder, 'a/c.yml'),
    join(folder, 'b.yaml'),
  ])
  await expect(findScenarios([tempFolder()])).rejects.toThrow('there is no scenario')
})
