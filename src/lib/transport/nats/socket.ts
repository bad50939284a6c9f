import { createConnection, type Socket } from 'node:net'
import type { TLSSocket } from 'node:tls'
import { type ConnectionOptions, NatsConnectionImpl, setTransportFactory } from '@nats-io/transport-node'
import { NodeTransport, nodeResolveHost } from '@nats-io/transport-node/lib/node_transport.js'
import { hungUp } from '../failures.js'

interface Endpoint {
  hostname: string
  port: number
  tlsName: string
}

/** The options of closed clients. One that is closed while it reconnects would dial a host's next address. */
const retired = new WeakSet<ConnectionOptions>()

/** The client's own `connect`, over sockets that end when it gives up on them. */
export async function connect(
  options: ConnectionOptions & { servers: string[] },
): Promise<NatsConnectionImpl> {
  setTransportFactory({ factory: () => new NatsSocket(), dnsResolveFn: nodeResolveHost })
  // While it may reconnect, the client sits out the timeout when a first handshake is cut short.
  const client = (await NatsConnectionImpl.connect({ ...options, reconnect: false })) as NatsConnectionImpl
  client.options.reconnect = options.reconnect
  // It also forgets for good the servers that were down at first.
  const pool = client.protocol.servers
  const kept = pool.getServers().map(({ src }) => src)
  for (const server of options.servers) if (!kept.includes(server)) pool.addServer(server)
  void client.closed().then(() => retired.add(client.options))
  return client
}

class NatsSocket extends NodeTransport {
  #tcp: Socket | undefined

  override dial({ hostname, port }: Endpoint): Promise<Socket> {
    return new Promise((resolve, reject) => {
      if (retired.has(this.options)) return reject(hungUp())
      const tcp = createConnection({ host: hostname, port, noDelay: true }, () => resolve(tcp))
      this.#tcp = tcp.on('error', reject).on('close', () => reject(hungUp()))
    })
  }

  override async tlsFirst(endpoint: Endpoint): Promise<TLSSocket> {
    this.socket = await this.dial(endpoint)
    return super.tlsFirst(endpoint)
  }

  /** The client cuts five views out of each message, and those of a Buffer take twice as long to make. */
  override async *iterate(): AsyncIterableIterator<Uint8Array> {
    for await (const { buffer, byteOffset, length } of super.iterate()) {
      yield new Uint8Array(buffer, byteOffset, length)
    }
  }

  /** The client's own test would load TLS for every plain connection. */
  override isEncrypted(): boolean {
    return 'encrypted' in this.socket
  }

  /** The client leaves a socket open whose handshake is unfinished, which keeps the process alive. */
  override close(error?: Error): Promise<void> {
    if (!this.connected) this.#tcp?.destroy()
    return super.close(error)
  }

  /** The client would first wait for its writes, which a dead link with a full buffer never takes. */
  override disconnect(): void {
    if (this.connected) void this.close()
  }
}
