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
    /** A connection is swallowed from the first of its client's chunks that matches this. */
    swallowsAt: undefined,
    /** Resets every open connection. */
    reset() {
      for (const link of links) link.reset()
    },
    /** Leaves every open connection open, but takes nothing more from it, so that buffers fill. New ones work. */
    swallow() {
      for (const link of links) link.swallow()
    },
  }

  const server = createServer((client) => {
    const broker = connect(Number(target.port), '127.0.0.1')
    const link = {
      swallowed: false,
      swallow() {
        link.swallowed = true
        client.pause()
        broker.pause()
      },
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
    client.on('data', (chunk) => proxy.swallowsAt?.test(chunk) && link.swallow())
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

/** A server that accepts connections and never says a word. `sockets` are those that are open. */
export async function startSilentServer(port = 0) {
  const sockets = new Set()
  const server = createServer((socket) => {
    sockets.add(socket.resume())
    socket.on('error', () => {}).on('close', () => sockets.delete(socket))
    onEnd(() => socket.destroy())
  })
  await once(server.listen(port, '127.0.0.1'), 'listening')
  onEnd(() => server.close())
  return { port: server.address().port, sockets }
}
