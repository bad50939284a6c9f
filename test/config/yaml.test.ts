import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { duration, size } from '../../src/lib/config/schema/units.js'
import { parseYamlFile } from '../../src/lib/config/yaml/read.js'
import { forAll, soupOf } from '../support/properties.js'

const read = (text, options = {}) => parseYamlFile(text, 'f.yaml', { schema: z.unknown(), ...options })
const shorthand = (value) => ({ value, howToSet: 'Set it.' })

function failure(text, options) {
  try {
    read(text, options)
  } catch (error) {
    expect(error.code).toBe('config')
    return `${error.message}\n${error.hint ?? ''}`.trim()
  }
  throw new Error('the file was accepted')
}

const awkward = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({
    unit: fc.constantFrom(...`'"#&*!|>:-,[]{}\\\n\r\t %@a0`, '{{v}}', '{secret}', '$&', '---', ': '),
  }),
  fc.constantFrom('0123', '1e3', 'null', '~', 'true', '', '<<', '0x1f', '.inf'),
)

describe('templating', () => {
  test.each([
    ['k: TAG', (v) => v],
    ["k: 'TAG'", (v) => v],
    ['k: "TAG"', (v) => v],
    ['k: a-TAG-b # TAG', (v) => `a-${v}-b`],
    ['k: [TAG, {x: TAG }]', (v) => [v, { x: v }]],
    ['k: |\n  # TAG\n  TAG\n', (v) => `# ${v}\n${v}\n`],
    ['k:\n  TAG: 1', (v) => ({ [v]: 1 })],
  ])('any value stays exact in %j', (text, expected) => {
    const tag = fc.constantFrom('{{v}}', '{{{v}}}', '{{ env.V }}', '{secret}')
    const value = awkward.filter((v) => v !== '__proto__')
    return forAll(
      fc.tuple(tag, value),
      ([written, v]) => {
        const values = { vars: { v }, env: { V: v }, shorthands: { secret: shorthand(v) } }
        expect(read(text.replaceAll('TAG', written), values).value).toEqual({ k: expected(v) })
      },
      200,
    )
  })

  test("lines are the file's own, whatever sections drop and values hold", () => {
    const block = fc.record({
      on: fc.boolean(),
      keys: fc.integer({ min: 1, max: 3 }),
      pad: fc.constantFrom('', '  '),
    })
    return forAll(
      fc.tuple(fc.array(block, { minLength: 1 }), awkward),
      ([blocks, v]) => {
        const lines = ['top:']
        const kept = []
        for (const { on, keys, pad } of blocks) {
          lines.push(`${pad}{{${on ? '#' : '^'}yes}}`)
          for (let n = 0; n < keys; n++) {
            const line = lines.push(`  k${lines.length + 1}: {{v}}`)
            if (on) kept.push(line)
          }
          lines.push(`${pad}{{/yes}}`, '')
        }
        const file = read(lines.join('\n'), { vars: { v, yes: '1' } })
        expect(Object.keys(file.value.top ?? {}).map((key) => file.lineOf(['top', key]))).toEqual(kept)
      },
      200,
    )
  })

  test('a section is off when its name is unset, empty or false', () => {
    const text = 'k: {{#on}}is-{{.}}{{/on}}{{^on}}off{{/on}}'
    const values = [{}, { on: '' }, { on: 'false' }, { on: 'x' }].map((vars) => read(text, { vars }).value.k)
    expect(values).toEqual(['off', 'off', 'off', 'is-x'])
  })

  test('tags in comments do nothing', () => {
    const text = "# {{unset}} {{#open}} {{\na: 1 # it's {{/x}} {secret}\nb: '# {{v}}'"
    const values = { vars: { v: 'x' }, shorthands: { secret: shorthand(undefined) } }
    expect(read(text, values).value).toEqual({ a: 1, b: '# x' })
  })

  test.each([
    ['a: 1\nb: {{env.KEY}}', 'f.yaml:2: b: {{env.KEY}} is not set\nSet the variable KEY.'],
    ['a: {{constructor}}', 'f.yaml:1: a: {{constructor}} is not set'],
    ['a: 1\n{{#x}}\nb: 2\n', 'f.yaml:2: this section is not ended'],
    ['a: 1\n{{/x}}\n', 'f.yaml:2: this ends a section'],
    ['a: 1\nb: {{x\nc: 2\n', 'f.yaml:2: a {{ is not closed'],
  ])('%j is refused', (text, message) => expect(failure(text)).toContain(message))
})

describe('validation', () => {
  const schema = z.strictObject({
    port: z.int().max(65_535).optional(),
    secret: z.union([z.string(), z.array(z.string())]).optional(),
    on: z.boolean().optional(),
    mode: z.enum(['always', 'never']).optional(),
    wait: duration.optional(),
    most: size.optional(),
    steps: z.array(z.strictObject({ topic: z.string() })).optional(),
  })

  test('a scalar is read as what the schema expects', () => {
    const vars = { port: '8085', secret: '1e3', on: 'false' }
    const templated = read("port: '{{port}}'\nsecret: {{secret}}\non: {{on}}", { schema, vars })
    expect(templated.value).toEqual({ port: 8085, secret: '1e3', on: false })
    const literal = read('secret: [0123, 1e3]\non: yes\nwait: 2\nmost: 1KB', { schema })
    expect(literal.value).toEqual({ secret: ['0123', '1e3'], on: true, wait: 2000, most: 1024 })
    expect(read('# nothing\n', { schema }).value).toEqual({})
  })

  test('all mistakes come at once, with line, key and suggestion', () => {
    const text = 'prot: 1\nmode: alwys\nwait: soon\nport: {{p}}\nsteps:\n  - topic: a\n  - {}\non: 1\non: []'
    expect(failure(text, { schema }).split('\n')).toEqual([
      'f.yaml has 7 mistakes',
      '  f.yaml:1: prot: unknown key. Did you mean "port"?',
      '  f.yaml:2: mode: must be one of: always, never. Did you mean "always"?',
      expect.stringContaining('f.yaml:3: wait: is not a duration. Write a number and a unit'),
      '  f.yaml:4: port: {{p}} is not set. Give it with --var p=VALUE.',
      '  f.yaml:7: steps[1].topic: is missing. Add it.',
      '  f.yaml:9: on: is already on line 8. Keep one of them.',
      '  f.yaml:9: on: must be true or false',
    ])
  })

  test.each([
    'secret: !hunter2',
    'secret: *hunter2',
    'secret: &hunter2',
    'secret: |hunter2',
    'secret: @hunter2',
    'secret: "\\hunter2"',
    "secret: 'a'hunter2",
    'secret: hunter2: x',
    'secret: a{{hunter2 !}}',
    '{secret: a,hunter2}',
    'wait: hunter2',
    'mode: hunter2',
  ])('%j is refused without quoting it', (text) => {
    expect(failure(text, { schema })).toMatch(/^f\.yaml:1: (?!.*hunter2)/s)
  })
})

test('sections nest up to 64 deep', () => {
  const nested = (depth) => `a: 1\nk: ${'{{^no}}'.repeat(depth)}x${'{{/no}}'.repeat(depth)}`
  expect(read(nested(64)).value.k).toBe('x')
  expect(failure(nested(10_000))).toContain('f.yaml:2: sections nest more than 64 deep')
})

test('any text is a value or a clear error', () => {
  const tags = ['{{', '}}', '{{v}}', '{{#v}}', '{{^v}}', '{{/v}}', '{{.}}', '{{=| |=}}', '{secret}']
  const yaml = ['k: ', '- ', '\n', '  ', '[', ']', '{', '}', '"', '# ', '&a ', '*a', '<<: ', '? ', '|']
  return forAll(
    soupOf(...tags, ...yaml),
    (text) => {
      try {
        read(text, { vars: { v: 'x' } })
      } catch (error) {
        expect(error).toMatchObject({ code: 'config', message: expect.stringMatching(/f\.yaml:\d+: /) })
      }
    },
    2000,
  )
})

describe('aliases', () => {
  test('expand, and merge under the keys beside them', () => {
    expect(read('a: &a {x: 1, y: 2}\nb: {y: 3, <<: *a}').value.b).toEqual({ x: 1, y: 3 })
  })

  test('are bounded, as is nesting', () => {
    const levels = Array.from({ length: 12 }, (_, n) => `l${n + 1}: &l${n + 1} [${`*l${n},`.repeat(9)}]`)
    expect(failure(['l0: &l0 x', ...levels].join('\n'))).toContain('too many values')
    expect(failure('a: &a [*a]')).toContain('nested more than')
    expect(failure('a: &a {<<: *a}')).toContain('nested more than')
    expect(failure(`a: ${'['.repeat(20_000)}${']'.repeat(20_000)}`)).toMatch(/nest/)
  })
})
