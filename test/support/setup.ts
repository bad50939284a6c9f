import { execaNode } from 'execa'
import { installServers } from './install.js'

/** Runs once before all tests: they drive the built CLI against real brokers. */
export default async function setup() {
  await installServers()
  await execaNode('scripts/build.js', { stdio: 'inherit' })
}
