import { once } from 'node:events'
import { type AddressInfo, createServer } from 'node:net'
import { HiveError } from '../errors.js'
import { Child } from '../process/child.js'
import type { ThrowawayBroker } from './broker.js'
import { throwawayFolder } from './folder.js'
import { requireServer, type ServerProgram } from './install.js'

interface Recipe {
  program: ServerProgram
  usualPort: number
  ready: string
  /** The variable in which programs commonly look for its address. */
  variable: string
  args(port: string, folder: string): string[]
}

const HOST = '127.0.0.1'
const START_LIMIT = 30_000
/** Another program may take a port between its being found free and the server's start. */
const PORTS_TRIED = 5

const RECIPES = {
  nats: {
    program: 'nats-server',
    usualPort: 4222,
    ready: 'Server is ready',
    variable: 'NATS_URL',
    args: (port, folder) => ['--addr', HOST, '--port', port, '--jetstream', '--store_dir', folder],
  },
  redis: {
    program: 'redis-server',
    usualPort: 6379,
    ready: 'Ready to accept connections',
    variable: 'REDIS_URL',
    args: (port, folder) => ['--bind', HOST, '--port', port, '--dir', folder, '--save', ''],
  },
} satisfies Record<string, Recipe>

export type ServerKind = keyof typeof RECIPES

/** Runs the real server on loopback with a folder of its own. Port 0 is any free one. */
export async function startServer(kind: ServerKind, wanted: number | 'usual'): Promise<ThrowawayBroker> {
  const { program, usualPort, ready, variable, args }: Recipe = RECIPES[kind]
  const file = requireServer(program)
  const folder = throwawayFolder()
  try {
    for (let attempt = 1; ; attempt++) {
      const port = wanted === 'usual' ? usualPort : wanted || (await freePort())
      const child = await Child.start([file, ...args(String(port), folder.path)])
      // Its data is about to be deleted, so an orderly shutdown would only take time.
      const kill = (): Promise<void> => child.stop(0)
      if (await child.says(ready, START_LIMIT)) {
        const url = `${kind}://${HOST}:${port}`
        return {
          url,
          variables: { [variable]: url },
          lost: child.ended.then(({ text }) => failure(`${program} ${text}`, child)),
          stop: () => kill().then(folder.remove),
        }
      }
      await kill()
      if (!/address (already )?in use/i.test(child.output.all))
        throw failure(`${program} did not start`, child)
      if (wanted !== 0 || attempt === PORTS_TRIED) {
        throw new HiveError('usage', `port ${port} is in use`, {
          hint: 'Stop what listens there, or take a free port with --port 0.',
        })
      }
    }
  } catch (error) {
    folder.remove()
    throw error
  }
}

function failure(what: string, child: Child): HiveError {
  return new HiveError('unreachable', [what, ...child.lastLines(5)].join('\n  '), {
    hint: 'Run it by itself to see more.',
  })
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, HOST)
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}
