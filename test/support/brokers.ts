import { join } from 'node:path'
import { findProgram } from '../../src/lib/process/find-program.js'
import { start } from './cli.js'
import { tempFolder } from './files.js'
import { freePort } from './ports.js'
import { Running } from './process.js'

/** The brokers that run in a process of their own, for tests that hold on all of them. */
export const BROKERS = { nats: startNats, redis: startRedis, hub: startHub }

/** A real nats-server. `config` is added to its config file; NATS_SERVER_BIN chooses another binary. */
export function startNats({ config = '', jetstream = false, binary = process.env.NATS_SERVER_BIN } = {}) {
  const folder = tempFolder({ 'nats.conf': config })
  const storage = jetstream ? ['-js', '-sd', folder] : []
  return startBroker({
    url: (port) => `nats://127.0.0.1:${port}`,
    ready: /Server is ready/,
    launch: (port) => {
      const args = ['-c', join(folder, 'nats.conf'), '-a', '127.0.0.1', '-p', `${port}`, ...storage]
      return new Running(binary ?? findProgram('nats-server'), args)
    },
  })
}

/** A real redis-server. `durable` keeps every write across a kill. `args` may depend on the port. */
export function startRedis({ args = [], durable = false } = {}) {
  const folder = tempFolder()
  const storage = [
    '--dir',
    folder,
    '--save',
    '',
    ...(durable ? ['--appendonly', 'yes', '--appendfsync', 'always'] : []),
  ]
  return startBroker({
    url: (port) => `redis://127.0.0.1:${port}`,
    ready: /Ready to accept connections/,
    launch: (port) => {
      const extra = typeof args === 'function' ? args(port) : args
      return new Running(findProgram('redis-server'), [
        '--bind',
        '127.0.0.1',
        '--port',
        `${port}`,
        ...storage,
        ...extra,
      ])
    },
  })
}

/** `hivectl serve hub` from the built CLI. `args` are more of its flags. */
export function startHub({ args = [] } = {}) {
  return startBroker({
    url: (port) => `ws://127.0.0.1:${port}/pubsub`,
    ready: /^Listening/m,
    launch: (port) => start(['serve', 'hub', '--port', `${port}`, ...args]),
  })
}

/** Starts a server on a free port. `kill` ends it with SIGKILL; `restart` brings it back with its port and files. */
export async function startBroker({ url, ready, launch }) {
  const port = await freePort()
  const broker = {
    port,
    url: url(port),
    process: launch(port),
    kill: () => broker.process.stop('SIGKILL'),
    async restart() {
      await broker.kill()
      broker.process = launch(port)
      await broker.process.says(ready)
    },
  }
  try {
    await broker.process.says(ready)
  } catch (error) {
    // Another program took the port after it was found free.
    if (/in use/i.test(error.message)) return startBroker({ url, ready, launch })
    throw error
  }
  return broker
}
