import { randomInt } from 'node:crypto'
import { createServer } from 'node:net'

/**
 * A free loopback port. It is below the range that the system hands to outgoing connections, and each
 * test worker has its own share, so it stays free while a broker restarts.
 */
export async function freePort() {
  const share = Number(process.env.VITEST_POOL_ID ?? 0) % 8
  while (true) {
    const port = 10_000 + randomInt(2750) * 8 + share
    if (await isFree(port)) return port
  }
}

function isFree(port) {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false))
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)))
  })
}
