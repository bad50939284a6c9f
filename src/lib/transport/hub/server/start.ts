import { type IncomingMessage, STATUS_CODES } from 'node:http'
import { type AddressInfo, isIPv6, type Socket } from 'node:net'
import { WebSocketServer } from 'ws'
import { closeSocket } from '../close-socket.js'
import { MAX_FRAME_HEADER, VERSION, VERSION_HEADER } from '../protocol/handshake.js'
import { serveEventhive } from './eventhive-client.js'
import { Exchange } from './exchange.js'
import { type Denial, denialOf } from './gate.js'
import { bind, createHttpServer } from './http.js'
import { serveNative } from './native-client.js'
import { type HubOptions, type HubSettings, settingsOf } from './options.js'
import { Peer } from './peer.js'

const GOING_AWAY = 1001
const LOOPBACK_FOR: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' }

export interface Hub {
  /** Where a client on this machine connects. It holds no token. */
  readonly url: string
  /** The IP address that it is bound to. */
  readonly address: string
  readonly port: number
  /** False when other machines can reach it. */
  readonly isLoopback: boolean
  /** Ends within a second, and is safe to repeat. */
  close(): Promise<void>
}

/** Runs a hub in this process. For a port in use, the error's `systemCode` is `EADDRINUSE`. */
export async function startHub(options: HubOptions = {}): Promise<Hub> {
  const settings = settingsOf(options)
  const server = await createHttpServer(settings)
  const exchange = new Exchange()
  const sockets = new WebSocketServer({ noServer: true, maxPayload: settings.maxFrame })
  const streams = new Set<Socket>()

  sockets.on('headers', (headers, request) => {
    headers.push(`${MAX_FRAME_HEADER}: ${settings.maxFrame}`)
    if (speaksNative(request)) headers.push(`${VERSION_HEADER}: ${VERSION}`)
  })
  server.on('connection', (stream: Socket) => {
    streams.add(stream)
    stream.on('close', () => streams.delete(stream))
  })
  server.on('request', (_, response) => {
    response
      .writeHead(426, { upgrade: 'websocket' })
      .end('This is a hivectl hub. Connect with a WebSocket.\n')
  })
  server.on('upgrade', (request, stream: Socket, head) => {
    const denial = denialOf(request, settings)
    if (denial) return deny(stream, denial)
    sockets.handleUpgrade(request, stream, head, (socket) => {
      const serve = speaksNative(request) ? serveNative : serveEventhive
      socket.on('close', serve(new Peer(socket, stream, settings), exchange))
    })
  })

  const bound = await bind(server, settings)
  server.on('error', (error) => settings.warn(`Could not accept a client: ${error.message}`))
  return {
    url: urlOf(bound, settings),
    address: bound.address,
    port: bound.port,
    isLoopback: /^(127\.|::1$)/.test(bound.address),
    async close() {
      // The port is free before any client hears, so that one of them can take over.
      server.close()
      sockets.close()
      await Promise.all(
        [...sockets.clients].map((socket) => closeSocket(socket, GOING_AWAY, 'the hub stopped')),
      )
      for (const stream of streams) stream.destroy()
    },
  }
}

function speaksNative({ headers }: IncomingMessage): boolean {
  return `${headers[VERSION_HEADER]}`.split(',').some((version) => version.trim() === VERSION)
}

function deny(stream: Socket, { status, reason }: Denial): void {
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\nContent-Length: ${reason.length}`
  stream.on('error', () => {})
  stream.end(`${head}\r\n\r\n${reason}`, () => stream.destroy())
}

function urlOf({ address, port }: AddressInfo, { host, path, tlsCert }: HubSettings): string {
  const name = LOOPBACK_FOR[address] ?? host
  return `${tlsCert ? 'wss' : 'ws'}://${isIPv6(name) ? `[${name}]` : name}:${port}${path}`
}
