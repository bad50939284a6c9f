import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { onEnd } from './cleanup.js'

const TLS_HANDSHAKE = 0x16

/** A loopback TCP proxy in front of a broker, which can misbehave as networks do. */
export async function startProxy(brokerUrl) {
  const target = new URL(brokerUrl)
  const links = new Set()
  const proxy = {
    url: '',
    /** How many of the next TLS handshakes are reset, and how many have been. */
    handshakesToReset: 0,
    handshakesReset: 0,
    /** Resets every open connection. */
    reset() {
      for (const link of links) link.reset()
    },
    /** Leaves every open connection open, but lets nothing through it. New ones work. */
    swallow() {
      for (const link of links) link.swallowed = true
    },
  }

  const server = createServer((client) => {
    const broker = connect(Number(target.port), '127.0.0.1')
    const link = {
      swallowed: false,
      reset() {
        client.resetAndDestroy()
        broker.destroy()
      },
    }
    links.add(link)
    client.once('data', (first) => {
      if (first[0] !== TLS_HANDSHAKE || proxy.handshakesReset >= proxy.handshakesToReset) return
      proxy.handshakesReset++
      link.reset()
    })
    for (const [from, to] of [
      [client, broker],
      [broker, client],
    ]) {
      from.setNoDelay()
      from.on('data', (chunk) => link.swallowed || to.destroyed || to.write(chunk))
      from.on('error', () => {})
      from.on('close', () => link.swallowed || to.end())
    }
    client.on('close', () => link.swallowed || links.delete(link))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onEnd(() => {
    server.close()
    proxy.reset()
  })
  proxy.url = brokerUrl.replace(`:${target.port}`, `:${server.address().port}`)
  return proxy
}

/** A server that accepts connections and never says a word. Returns its port. */
export async function startSilentServer() {
  const server = createServer((socket) => {
    socket.on('error', () => {})
    onEnd(() => socket.destroy())
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onEnd(() => server.close())
  return server.address().port
}
