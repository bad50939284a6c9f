import { fileURLToPath } from 'node:url'
import { beforeAll, expect, test } from 'vitest'
import { stringify } from 'yaml'
import * as z from 'zod'
import { createHooks } from '../../../src/lib/index.js'
import { startRedis } from '../../support/brokers.js'
import { onEnd } from '../../support/cleanup.js'
import { tempFile } from '../../support/files.js'
import { Running } from '../../support/process.js'
import { until } from '../../support/until.js'
import { pythonWith } from '../support/python.js'

const BEE = fileURLToPath(new URL('bee.py', import.meta.url))
let python

beforeAll(async () => {
  python = await pythonWith('eventhive')
})

test('hooks and an eventhive program call each other, sealed', async () => {
  const hive = {
    pubsub_type: 'redis',
    secret: 'honey',
    init: { host: '127.0.0.1', port: (await startRedis()).port },
  }
  const configOf = (input_channel) =>
    tempFile('eventhive.yaml', stringify({ connectors: { hive: { ...hive, input_channel } } }))
  await new Running(python, [BEE, configOf('python')], { input: null }).says('Listening')

  const [hooks, heard] = [createHooks({ plugins: [] }), []]
  const square = hooks.declare('hive/python/square', { help: 'Asks for a square' })
  const squared = hooks.declare('node/squared', {
    help: 'The answer',
    schema: z.strictObject({ square: z.int() }),
  })
  hooks.on(squared, (data, { remote }) => heard.push([data, remote.meta.event]))
  onEnd(() => hooks.close())
  await hooks.start({ config: configOf('node') })
  await hooks.call(square, { number: 12 })
  expect(await until(() => heard[0])).toEqual([{ square: 144 }, 'hive/node/squared'])
})
