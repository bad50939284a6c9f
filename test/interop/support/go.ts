import { join } from 'node:path'
import { execa } from 'execa'
import { installPrograms } from '../../support/install.js'
import { cached } from './cache.js'

/** The path of the binary `name`, built from a pinned Go package (`path@version`). Call it in `beforeAll`. */
export async function goBinary(name, pinnedPackage) {
  const folder = await cached(name, pinnedPackage, async (GOBIN) => {
    await installPrograms({ go: { apt: 'golang-go', brew: 'go' } })
    console.error(`Building ${pinnedPackage} in ${GOBIN}.`)
    await execa('go', ['install', pinnedPackage], { cwd: GOBIN, env: { GOBIN } })
  })
  return join(folder, name)
}

export function currentNatsServer() {
  return goBinary('nats-server', 'github.com/nats-io/nats-server/v2@v2.15.3')
}

export function natsCli() {
  return goBinary('nats', 'github.com/nats-io/natscli/nats@v0.5.0')
}
