import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { BROKERS } from '../support/brokers.js'
import { cleanEnv } from '../support/cli.js'
import { ROOT } from '../support/files.js'
import { Running } from '../support/process.js'

const PROGRAM = `
import { Session } from 'node:inspector'
import { connect } from 'hivectl'

const bus = await connect({ url: process.argv[1] })
const orders = await bus.listen('orders.>')
await bus.reply('ping', () => 'pong')
await bus.request('ping', null, { timeout: 30_000 })
await bus.publish('orders.created', { id: 7 })
for await (const message of orders) if (message.data.id === 7) await bus.close()

const scripts = []
const inspector = new Session()
inspector.connect()
inspector.on('Debugger.scriptParsed', ({ params }) => scripts.push(params.url))
inspector.post('Debugger.enable')
inspector.disconnect()
for (const script of scripts) console.log(script)`

const CLIENTS = { nats: ['@nats-io/transport-node'], redis: ['ioredis'], hub: ['ws'], memory: [] }
const HEAVY = [
  '@oclif/core',
  'ink',
  'react',
  'ajv',
  'zod',
  'yaml',
  'execa',
  '@opentelemetry/api',
  ...Object.values(CLIENTS).flat(),
]

test.each(Object.keys(CLIENTS))(
  'on %s a program loads that client alone, and exits after close',
  async (kind) => {
    const url = kind === 'memory' ? 'memory://' : (await BROKERS[kind]()).url
    const program = new Running(process.execPath, ['--input-type=module', '--eval', PROGRAM, url], {
      cwd: ROOT,
      env: cleanEnv(),
    })
    await program.ended
    expect([program.code, program.stderr]).toEqual([0, ''])

    // A bundled file's path is in a comment above its code.
    const files = program.stdout
      .split('\n')
      .filter((line) => line.startsWith('file:'))
      .map((line) => fileURLToPath(line))
    const bundles = files.filter((file) => file.startsWith(join(ROOT, 'dist')))
    const sources = [
      ...files,
      ...bundles.flatMap((file) => readFileSync(file, 'utf8').match(/^\/\/ \S+$/gm) ?? []),
    ]
    expect(HEAVY.filter((name) => sources.some((path) => path.includes(`node_modules/${name}/`)))).toEqual(
      CLIENTS[kind],
    )
    const transports = sources.flatMap((path) => /src\/lib\/transport\/(\w+)\//.exec(path)?.[1] ?? [])
    expect([...new Set(transports)]).toEqual([kind])
  },
)
