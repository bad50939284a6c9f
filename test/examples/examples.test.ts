import { join } from 'node:path'
import { expect, test } from 'vitest'
import { startHub, startNats } from '../support/brokers.js'
import { cleanEnv, hivectl, listening } from '../support/cli.js'
import { ROOT } from '../support/files.js'
import { Running } from '../support/process.js'

function node(example, script, env) {
  const cwd = join(ROOT, 'examples', example)
  return new Running(process.execPath, [script], { cwd, env: { ...cleanEnv(), ...env } })
}

test('an order passes through three services', async () => {
  const { url } = await startNats({ jetstream: true })
  const options = { url, cwd: join(ROOT, 'examples/orders') }
  await listening(['work', '--module', 'billing.ts', '--setup'], options)
  const [mail] = await Promise.all(
    ['mail.ts', 'shipping.ts'].map((file) => listening(['work', '--module', file], options)),
  )
  const order = '{"order":7,"sku":"honey","quantity":2}'
  await hivectl(['publish', 'shop.order.placed', order, '--persistent', '--id', 'checkout-7'], options)
  await mail.says('Order 7: thank you for 17.00 EUR')
  await mail.says('Order 7: parcel P-7 is on its way (checkout-7)')
  expect((await mail.stop()).stderr).toContain('Handled 2 messages')
})

test('a queen sends a worker out, and hears back', async () => {
  const env = { PORT: String((await startHub()).port) }
  await node('hive', 'worker.js', env).says('Ready')
  expect(await node('hive', 'queen.js', env).ended).toMatchObject({
    code: 0,
    stdout: '6 drops from the clover\n',
  })
})

test('a plugin changes a price', async () => {
  const runs = [{}, { HIVECTL_PLUGINS: 'voucher.js' }].map((env) => node('plugin', 'app.js', env).ended)
  expect((await Promise.all(runs)).map(({ stdout }) => stdout)).toEqual(['1200\n', '700\n'])
})
