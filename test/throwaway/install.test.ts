import { expect, test } from 'vitest'
import { requireServer } from '../../src/lib/throwaway/install.js'

test.each([
  ['nats-server', 'apt-get', 'sudo apt-get install nats-server'],
  ['redis-server', 'brew', 'brew install redis'],
  ['nats-server', 'none', 'releases'],
])('a missing %s is explained for a system with %s', (program, manager, hint) => {
  const find = (name) => (name === manager ? `/bin/${name}` : undefined)
  expect(() => requireServer(program, find)).toThrow(
    expect.objectContaining({ message: `${program} is not installed`, hint: expect.stringContaining(hint) }),
  )
})
