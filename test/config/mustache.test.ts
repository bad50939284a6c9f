import fc from 'fast-check'
import { expect, test } from 'vitest'
import { lookUpIn, renderTemplate } from '../../src/lib/config/mustache.js'
import { forAll, orClearError, soupOf } from '../support/properties.js'

const render = (template, vars = {}) => renderTemplate(template, lookUpIn(vars, { KEY: 'hunter2' }))

test('any value goes in as it is', () =>
  forAll(fc.oneof(fc.string({ unit: 'binary' }), soupOf('{{v}}', '$&', '<', '"', '\n')), (v) => {
    expect(render('a{{v}}b{{{v}}}c{{&v}}', { v })).toBe(`a${v}b${v}c${v}`)
  }))

test('sections go by the same rules as in a config', () => {
  const template = '{{#v}}[{{.}}]{{/v}}{{^v}}off{{/v}}{{! a remark }} {{env.KEY}}'
  expect([{ v: 'x' }, { v: 'false' }, { v: '' }, {}].map((vars) => render(template, vars))).toEqual([
    '[x] hunter2',
    ...Array(3).fill('off hunter2'),
  ])
})

test.each(['{{.}}', '{{env}}', '{{valueOf}}', '{{env.toString}}', '{{v.length}}', '{{> other}}'])(
  '%s is no value, and so cannot give the environment away',
  (template) => expect(() => render(template, { v: 'x' })).toThrow('is not set'),
)

test('sections that nest too deep are refused', () => {
  expect(() => render(`${'{{^v}}'.repeat(10_000)}${'{{/v}}'.repeat(10_000)}`)).toThrow('more than 64 deep')
})

test('any template gives text that holds only what it names, or a clear error', () => {
  const names = ['v', '.', 'env', 'constructor', '__proto__']
  const tags = names.flatMap((name) => ['', '#', '^', '/'].map((kind) => `{{${kind}${name}}}`))
  return forAll(
    soupOf(...tags, '{{', '}}', '{', '=', '>', '!', ' ', '\n'),
    (template) => expect(orClearError(() => render(template, { v: 'x' })) ?? '').not.toContain('hunter2'),
    2000,
  )
})
