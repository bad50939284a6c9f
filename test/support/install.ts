import { execa } from 'execa'
import { findProgram } from '../../src/lib/process/find-program.js'

/** Each program's package for apt and for Homebrew. */
const PACKAGES = {
  'nats-server': { apt: 'nats-server', brew: 'nats-server' },
  'redis-server': { apt: 'redis-server', brew: 'redis' },
  ps: { apt: 'procps' },
  tmux: { apt: 'tmux', brew: 'tmux' },
}

export function installServers() {
  return installPrograms(PACKAGES)
}

/** Installs those of `packages` whose program is missing, and says so. */
export async function installPrograms(packages) {
  const missing = Object.entries(packages).filter(([name]) => !findProgram(name))
  if (missing.length > 0) await installPackages(Object.fromEntries(missing))
}

/** Installs all of `packages`, and says so. */
export async function installPackages(packages) {
  const missing = Object.keys(packages)
  const manager = findProgram('apt-get') ? 'apt' : findProgram('brew') && 'brew'
  if (!manager)
    throw new Error(`Install ${missing.join(' and ')}: there is neither apt nor Homebrew to do it.`)

  console.error(`The tests need ${missing.join(' and ')}. Installing with ${manager}.`)
  const names = missing.map((name) => packages[name][manager])
  const run = execa({ stdio: 'inherit' })
  if (manager === 'brew') {
    await run`brew install ${names}`
  } else {
    const apt = [
      ...(process.getuid() === 0 ? [] : ['sudo']),
      'env',
      'DEBIAN_FRONTEND=noninteractive',
      'apt-get',
    ]
    await run`${apt} update -qq`
    await run`${apt} install -y -qq --no-install-recommends ${names}`
  }
  console.error(`Installed ${missing.join(' and ')}.`)
}
