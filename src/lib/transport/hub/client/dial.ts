import type { IncomingHttpHeaders } from 'node:http'
import { WebSocket } from 'ws'
import { after } from '../../../async/timing.js'
import { HiveError, systemCode } from '../../../errors.js'
import { connectFailure, connectionClosed, connectTimedOut, loginRefused } from '../../failures.js'
import type { TransportSettings } from '../../transport.js'
import {
  DEFAULT_MAX_FRAME,
  LARGEST_MAX_FRAME,
  MAX_FRAME_HEADER,
  VERSION,
  VERSION_HEADER,
} from '../protocol/handshake.js'
import { EventhiveSession } from './eventhive-session.js'
import { Link } from './link.js'
import { NativeSession } from './native-session.js'
import type { Session } from './session.js'

/** Makes one attempt, and speaks the best protocol that the hub offers. */
export function dial(settings: TransportSettings, signal?: AbortSignal): Promise<Session> {
  const label = `the hub at ${settings.address}`
  const socket = new WebSocket(urlOf(settings), {
    ...settings.tls,
    headers: {
      [VERSION_HEADER]: VERSION,
      'user-agent': encodeURI(settings.name),
      ...authorization(settings),
    },
    perMessageDeflate: false,
    maxPayload: LARGEST_MAX_FRAME,
  })
  return new Promise((resolve, reject) => {
    const settle = (): void => {
      cancelTimer()
      signal?.removeEventListener('abort', abort)
    }
    const fail = (error: HiveError): void => {
      settle()
      reject(error)
      socket.terminate()
    }
    const abort = (): void => fail(connectionClosed(label))
    const onError = (error: Error): void => fail(explain(error, label))
    const cancelTimer = after(settings.connectTimeout, () =>
      fail(connectTimedOut(label, settings.connectTimeout)),
    )
    signal?.addEventListener('abort', abort)
    socket.on('error', onError)
    socket.on('unexpected-response', (_, response) => fail(refusal(response.statusCode, settings, label)))
    socket.on('upgrade', (response) => {
      socket.once('open', () => {
        settle()
        socket.off('error', onError)
        resolve(sessionFor(new Link(socket, response.socket, label, settings.pingInterval), response.headers))
      })
    })
  })
}

function sessionFor(link: Link, headers: IncomingHttpHeaders): Session {
  const maxFrame = Number(headers[MAX_FRAME_HEADER]) || DEFAULT_MAX_FRAME
  return headers[VERSION_HEADER] === VERSION
    ? new NativeSession(link, maxFrame)
    : new EventhiveSession(link, maxFrame)
}

function urlOf({ servers, tls }: TransportSettings): URL {
  const url = new URL(servers[0])
  url.hash = ''
  if (tls) url.protocol = 'wss:'
  return url
}

/** The hub takes only a token. A user and password are for a proxy in front of it. */
function authorization({ token, user, password }: TransportSettings): { authorization?: string } {
  if (token) return { authorization: `Bearer ${encodeURI(token)}` }
  return user ? { authorization: `Basic ${Buffer.from(`${user}:${password ?? ''}`).toString('base64')}` } : {}
}

function explain(error: Error, label: string): HiveError {
  if (!systemCode(error)?.startsWith('HPE_')) return connectFailure(label, error)
  return new HiveError('unreachable', `${label} does not speak WebSocket`, {
    cause: error,
    hint: "Check the port, and that the address's scheme is the broker's.",
  })
}

function refusal(status: number | undefined, { token }: TransportSettings, label: string): HiveError {
  if (status === 401) return loginRefused(label, token ? 'the token is wrong' : 'it needs a token')
  // eventhive's server answers an unknown path with 403.
  const isPath = status === 403 || status === 404
  return new HiveError('unreachable', `${label} answered HTTP ${status} instead of opening a WebSocket`, {
    hint: isPath
      ? "Check the address's path, which is usually /pubsub."
      : 'Check the address, and any proxy in between.',
  })
}
