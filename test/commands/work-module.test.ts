import { mkdirSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { store } from '../handlers/support.js'
import { busTo } from '../sdk/support.js'
import { startNats, startRedis } from '../support/brokers.js'
import { hivectl, listening } from '../support/cli.js'
import { tempFolder } from '../support/files.js'
import { apiTo } from '../support/jetstream.js'
import { until } from '../support/until.js'

const HANDLERS = `
import { defineHandler, PoisonError } from 'hivectl'
export default { group: 'billing' }
export const invoice = defineHandler('orders', ({ data }) => {
  if (data < 0) throw new PoisonError('negative')
  console.log('invoice', data)
})
export const refund = defineHandler('refunds.*', ({ data }) => console.log('refund', data))
export const cash = defineHandler('refunds.cash', () => {})`

const OTHER_COPY = {
  'node_modules/hivectl/package.json': '{"name":"hivectl","type":"module","exports":"./index.js"}',
  'node_modules/hivectl/index.js': "export const defineHandler = () => 'another copy', PoisonError = Error",
}

test.each([
  ['TypeScript outside any project', 'app.ts', {}],
  ['JavaScript beside another copy of hivectl', 'app.mjs', OTHER_COPY],
])('runs the handlers that are named, from %s', async (_, file, others) => {
  const { url } = await startRedis()
  const bus = await busTo(url)
  await store(bus, 'orders', [1, -1])
  await store(bus, 'refunds.card', [2])
  const cwd = tempFolder({ [file]: HANDLERS, ...others })
  const run = await hivectl(['work', '--module', file, '--handler', 'invoice', '--drain'], { url, cwd })
  expect(run).toMatchObject({ code: 0, stdout: 'invoice 1\n' })
  expect(run.stderr).toContain('Listening on orders as group billing')
  expect(run.stderr).toContain('Handled 1 message; 1 dead-lettered')
})

test('a CommonJS module runs too, and an error that nothing catches is its own', async () => {
  const source = `const { defineHandler } = require('hivectl')
    exports.tick = defineHandler('ticks', { every: 50 }, () => void Promise.reject(new Error('stray')))`
  const cwd = tempFolder({ 'app.cjs': source })
  const run = await hivectl(['work', '--module', 'app.cjs', '-g', 'g', '--handler', 'tick'], {
    url: 'memory://',
    cwd,
  })
  expect(run).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('nothing caught this error: Error: stray'),
  })
})

test('--setup provisions first, flags go before the module, and --metrics counts', async () => {
  const { url } = await startNats({ jetstream: true })
  const config = 'streams: {REFUNDS: {subjects: [refunds.>]}}'
  const cwd = tempFolder({ 'app.mjs': HANDLERS, 'hivectl.yaml': config })
  const args = ['work', '--module', 'app.mjs', '--setup', '--group', 'mine', '--metrics', '0']
  const worker = await listening(args, { url, cwd })
  await store(await busTo(url), 'orders', [1])
  const [metrics] = worker.stderr.match(/http:\S+/)
  await until(async () => /topic="orders",status="handled"\} 1/.test(await (await fetch(metrics)).text()))
  expect((await worker.stop()).code).toBe(0)
  expect(await (await apiTo(url)).find('CONSUMER.INFO.REFUNDS.mine')).toBeDefined()
})

test('--reload follows imports, waits out a syntax error and a missing file, and loses no message', async () => {
  const { url } = await startRedis()
  const bus = await busTo(url)
  const cwd = tempFolder({
    'app.mjs': `import { defineHandler } from 'hivectl'
      import { version } from './version.mjs'
      export const show = defineHandler('jobs', { group: 'g' }, ({ data }) => console.log(version, data))`,
    'version.mjs': "export const version = 'old'",
  })
  const save = (name, text) => {
    writeFileSync(join(cwd, 'saving'), text)
    renameSync(join(cwd, 'saving'), join(cwd, name))
  }
  const worker = await listening(['work', '--module', 'app.mjs', '--reload'], { url, cwd })
  await store(bus, 'jobs', [1])
  await worker.says('old 1')
  save('version.mjs', 'export const version = = 2')
  await worker.says('Waiting for a file to change')
  expect(worker.stderr).toMatch(/cannot load the module app\.mjs: .*version\.mjs:1/)
  await store(bus, 'jobs', [2])
  save('version.mjs', "export { version } from './lib/next.mjs'")
  await worker.says(/Cannot find module '.\/lib\/next.mjs'.*Waiting/s)
  mkdirSync(join(cwd, 'lib'))
  save('lib/next.mjs', "export const version = 'new'")
  await worker.says('new 2')
  expect(await worker.stop()).toMatchObject({ code: 0, stdout: 'old 1\nnew 2\n' })
})

test.each([
  [['--module', 'none.js'], 'cannot read the module none.js'],
  [['--module', 'empty.mjs'], 'empty.mjs exports no handler'],
  [['--module', 'app.mjs', '--handler', 'invoise'], 'Did you mean "invoice"?'],
  [['--module', 'app.mjs', '--handler', 'cash'], 'only run together'],
  [['orders', '--module', 'app.mjs'], 'takes no topic or command'],
  [['orders', '--', 'cat'], 'needs --group'],
])('work %j is refused', async (args, message) => {
  const cwd = tempFolder({ 'app.mjs': HANDLERS, 'empty.mjs': '' })
  const run = await hivectl(['work', ...args], { url: 'memory://', cwd })
  expect(run).toMatchObject({ code: 2, stderr: expect.stringContaining(message) })
})
