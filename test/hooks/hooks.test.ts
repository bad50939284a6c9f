import { join } from 'node:path'
import { describe, expect, test, vi } from 'vitest'
import * as z from 'zod'
import { globToRegExp } from '../../src/lib/hooks/glob.js'
import { createHooks } from '../../src/lib/index.js'
import { onEnd } from '../support/cleanup.js'
import { tempFolder } from '../support/files.js'

/** Hooks with the event `work`, and on it a hook for each name, which runs after those in its list. */
function hooked(after = {}, definition = {}) {
  const hooks = createHooks({ plugins: [] })
  hooks.declare('work', { help: 'Work', ...definition })
  for (const name of Object.keys(after)) hooks.on('work', { name, after: after[name] }, () => name)
  return hooks
}

test('hooks run in turn, and each sees what the earlier ones returned', async () => {
  const hooks = hooked()
  hooks.on('work', { name: 'weigh' }, async (data) => data * 2)
  hooks.on('w*', (_, { event, results }) => [event, results])
  const unhook = hooks.on('work', () => 'gone')
  unhook()
  expect(await hooks.call('work', 4)).toEqual({ weigh: 8, '#1': ['work', { weigh: 8 }] })
})

test('a glob takes in events that are declared later', async () => {
  const hooks = hooked()
  hooks.on('bee/*', { name: 'log' }, (_, { event }) => event)
  expect(await hooks.call(hooks.declare('bee/fly', { help: 'Fly' }))).toEqual({ log: 'bee/fly' })
  expect(await hooks.call('work')).toEqual({})
})

test.each([
  ['*', 'a/b/c', true],
  ['a/?', 'a/bc', false],
  ['a.b', 'axb', false],
  ['[a-c]x', 'bx', true],
  ['[!a-c]x', 'bx', false],
  ['a(b)+[', 'a(b)+[', true],
])('the glob %s on %s is %s', (glob, name, matches) => {
  expect(globToRegExp(glob).test(name)).toBe(matches)
})

test('a waterfall passes each value on, and nothing leaves it as it is', async () => {
  const hooks = hooked({}, { waterfall: true })
  expect(await hooks.call('work', 3)).toBe(3)
  for (const hook of [(n) => n + 1, () => {}, async (n) => n * 10]) hooks.on('work', hook)
  expect(await hooks.call('work', 3)).toBe(40)
})

test('a schema fills in defaults, and names the field that it refuses', async () => {
  const hooks = hooked({}, { schema: z.object({ size: z.int().default(1) }), waterfall: true })
  expect(await hooks.call('work', {})).toEqual({ size: 1 })
  await expect(hooks.call('work', { size: 'x' })).rejects.toThrow('data.size')
})

test('a hook that throws ends the call', async () => {
  const [hooks, later] = [hooked(), vi.fn()]
  hooks.on('work', () => Promise.reject(new Error('stung')))
  hooks.on('work', later)
  await expect(hooks.call('work')).rejects.toThrow('stung')
  expect(later).not.toHaveBeenCalled()
})

describe('order', () => {
  test('is that of adding, but for what a hook runs after', async () => {
    const results = await hooked({ c: ['b'], x: [], b: ['a'], a: [], y: [] }).call('work')
    expect(Object.keys(results)).toEqual(['x', 'a', 'b', 'c', 'y'])
  })

  test.each([
    [{ d: ['a'], a: ['b'], b: ['c'], c: ['a'] }, 'wait for each other: a after b after c after a'],
    [{ a: ['a'] }, 'a after a'],
    [{ a: ['nobody'] }, 'the hook a runs after nobody, which is not a hook of work'],
  ])('%j is an error, at start and at a call', async (after, message) => {
    await expect(hooked(after).start()).rejects.toThrow(message)
    await expect(hooked(after).call('work')).rejects.toThrow(message)
  })
})

test('mistakes in names are told', async () => {
  const hooks = hooked({ a: [] })
  expect(() => hooks.declare('work', { help: 'Again' })).toThrow('declared twice')
  expect(() => hooks.declare('w*', { help: 'Glob' })).toThrow('cannot name an event')
  expect(() => hooks.declare('rest', {})).toThrow('has no help')
  expect(() => hooks.on('[z-a]', () => {})).toThrow('not a valid glob')
  expect(() => createHooks({ plugins: 'voucher.js' })).toThrow('plugins is not a list')
  await expect(hooks.start({ secrets: 'demo' })).rejects.toThrow('secrets is not a list')
  await expect(hooks.call('wrok')).rejects.toMatchObject({ hint: 'Did you mean "work"?' })
  hooks.on('work', { name: 'a' }, () => {})
  await expect(hooks.call('work')).rejects.toThrow('two hooks named a')
  hooks.on('rest', () => {})
  await expect(hooks.start()).rejects.toThrow('the event rest is not declared')
})

describe('plugins', () => {
  function withPlugins(files) {
    const folder = tempFolder(files)
    vi.stubEnv(
      'HIVECTL_PLUGINS',
      `${Object.keys(files)
        .map((name) => join(folder, name))
        .join(', ')},`,
    )
    onEnd(() => vi.unstubAllEnvs())
    const hooks = createHooks()
    hooks.declare('work', { help: 'Work' })
    return hooks
  }

  test('load once before the first call, may depend on each other, and may call', async () => {
    const hooks = withPlugins({
      'b.mjs':
        "export default (hooks) => hooks.on('work', { name: 'b', after: ['a'] }, (_, { results }) => results.a + 1)",
      'a.cjs':
        "module.exports = async (hooks) => { await hooks.call(hooks.declare('own', { help: '' })); hooks.on('work', { name: 'a' }, () => 1) }",
    })
    expect(await Promise.all([hooks.call('work'), hooks.call('work')])).toEqual(Array(2).fill({ a: 1, b: 2 }))
  })

  test.each([
    ['export const x = 1', /plugin .*p\.mjs has no function/],
    ["export default () => { throw new Error('no licence') }", /cannot load the plugin .*p\.mjs: no licence/],
  ])('%s fails the call', async (source, message) => {
    await expect(withPlugins({ 'p.mjs': source }).call('work')).rejects.toThrow(message)
  })
})
