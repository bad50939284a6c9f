import { HiveError } from '../errors.js'
import { findProgram } from '../process/find-program.js'

export type ServerProgram = 'nats-server' | 'redis-server'

/** By the package manager's program, in the order they are looked for. */
const INSTALL: Record<ServerProgram, Record<string, string>> = {
  'nats-server': {
    brew: 'brew install nats-server',
    'apt-get': 'sudo apt-get install nats-server',
    apk: 'sudo apk add nats-server',
    pacman: 'sudo pacman -S nats-server',
    go: 'go install github.com/nats-io/nats-server/v2@latest',
  },
  'redis-server': {
    brew: 'brew install redis',
    'apt-get': 'sudo apt-get install redis-server',
    apk: 'sudo apk add redis',
    dnf: 'sudo dnf install redis',
    pacman: 'sudo pacman -S redis',
    zypper: 'sudo zypper install redis',
  },
}

const DOWNLOADS: Record<ServerProgram, string> = {
  'nats-server': 'https://github.com/nats-io/nats-server/releases',
  'redis-server': 'https://redis.io/downloads',
}

/** The program's path, or an error that says how to install it on this system. */
export function requireServer(program: ServerProgram, find = findProgram): string {
  const path = find(program)
  if (path) return path
  const [, command] = Object.entries(INSTALL[program]).find(([manager]) => find(manager)) ?? []
  throw new HiveError('unsupported', `${program} is not installed`, {
    hint: command
      ? `Install it with: ${command}`
      : `Get it from ${DOWNLOADS[program]}, and put it on the PATH.`,
  })
}
