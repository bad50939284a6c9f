import { join } from 'node:path'
import { expect, test } from 'vitest'
import { hivectl } from '../support/cli.js'
import { ROOT, tempFolder } from '../support/files.js'

test('lists hook events and typed events, also those of imports and plugins', async () => {
  const cwd = tempFolder({
    'app.mjs': `import { createHooks } from 'hivectl'
      import './typed.mjs'
      createHooks().declare('price', { help: 'Adjusts a price', waterfall: true })
      console.log('noise')`,
    'typed.mjs': `import { defineEvent } from 'hivectl'
      defineEvent({ name: 'half', description: 'Halves', schema: { type: 'integer' }, reply: { type: 'number' } })`,
    'plugin.mjs': "export default (hooks) => hooks.declare('bee/fly', { help: 'Flies' })",
  })
  const run = await hivectl(['events', 'app.mjs', '--json'], { cwd, env: { HIVECTL_PLUGINS: 'plugin.mjs' } })
  const bare = { schema: null, reply: null }
  expect(run.stderr).toBe('noise\n')
  expect(run.json).toEqual([
    { name: 'bee/fly', kind: 'hook', help: 'Flies', ...bare, file: 'plugin.mjs', line: 1 },
    {
      name: 'half',
      kind: 'event',
      help: 'Halves',
      schema: { type: 'integer' },
      reply: { type: 'number' },
      file: 'typed.mjs',
      line: 2,
    },
    { name: 'price', kind: 'waterfall', help: 'Adjusts a price', ...bare, file: 'app.mjs', line: 3 },
  ])
})

test("shows an API's events under their full names, at their lines in TypeScript", async () => {
  const { stdout } = await hivectl(['events', 'events.ts'], { cwd: join(ROOT, 'examples/orders') })
  expect(stdout.match(/^\S.*/gm)).toEqual([
    'shop.order.paid (event, events.ts:10)',
    'shop.order.placed (event, events.ts:5)',
    'shop.order.shipped (event, events.ts:15)',
  ])
  expect(stdout).toMatch(/ {2}A customer has ordered\n {2}schema: \{.*"sku":\{"type":"string"\}/)
})

test('a module that throws runs once, and its place is named', async () => {
  const cwd = tempFolder({ 'app.mjs': "console.log('ran')\nthrow new Error('no database')" })
  const { code, stderr } = await hivectl(['events', 'app.mjs'], { cwd })
  expect(code).toBe(2)
  expect(stderr).toMatch(/^ran\nError: cannot load the module app\.mjs: no database \(at .*app\.mjs:2\)/)
})
