import { isIP } from 'node:net'
import type { PeerCertificate } from 'node:tls'
import {
  type Authenticator,
  AuthorizationError,
  credsAuthenticator,
  type NatsConnection,
  nkeyAuthenticator,
  TimeoutError,
  UserAuthenticationExpiredError,
} from '@nats-io/transport-node'
import { HiveError, messageOf } from '../../errors.js'
import { readTextFile } from '../../input/text.js'
import { hostOf } from '../address.js'
import { connectFailure, connectTimedOut, hungUp, loginRefused, tlsFailure } from '../failures.js'
import type { TransportSettings } from '../transport.js'
import { connect } from './socket.js'

/** Tries each server once. */
export async function dial(settings: TransportSettings, label: string): Promise<NatsConnection> {
  const { servers, user, password, token, maxReconnects, reconnectWait } = settings
  const options = {
    servers: servers.map((server) => server.host),
    name: settings.name,
    timeout: settings.connectTimeout,
    pingInterval: settings.pingInterval,
    reconnect: maxReconnects !== 0,
    maxReconnectAttempts: maxReconnects,
    reconnectDelayHandler: () => reconnectWait * (1 + Math.random() / 10),
    noAsyncTraces: true,
    authenticator: await authenticatorOf(settings),
    ...(token ? { token } : user && { user, pass: password }),
    ...(settings.inboxPrefix && { inboxPrefix: settings.inboxPrefix }),
    ...(settings.tls && { tls: await tlsOptionsOf(settings) }),
  }
  try {
    return await connect(options)
  } catch (error) {
    throw explain(error, settings, label)
  }
}

export function isLoginFailure(error: unknown): error is Error {
  return error instanceof AuthorizationError || error instanceof UserAuthenticationExpiredError
}

function explain(error: unknown, settings: TransportSettings, label: string): HiveError {
  if (isLoginFailure(error)) return loginRefused(label, error.message)
  if (error instanceof TimeoutError) return connectTimedOut(label, settings.connectTimeout)
  // The client tells the rest apart only by their text.
  const text = messageOf(error)
  if (error === undefined || text.includes('undefined error')) return connectFailure(label, hungUp())
  if (text.includes("'tls'")) return tlsFailure(label, new Error('the server does not offer TLS'))
  return connectFailure(label, error)
}

async function tlsOptionsOf({ tls, tlsFirst, servers }: TransportSettings): Promise<object> {
  const { checkServerIdentity } = await import('node:tls')
  const addresses = servers.map(hostOf).filter((host) => isIP(host))
  return {
    ...tls,
    handshakeFirst: tlsFirst === true,
    // The client checks a server dialled by IP address against the name "localhost" alone.
    checkServerIdentity(name: string, certificate: PeerCertificate): Error | undefined {
      const hosts = name === 'localhost' && addresses.length > 0 ? addresses : [name]
      const problems = hosts.map((host) => checkServerIdentity(host, certificate))
      return problems.every(Boolean) ? problems[0] : undefined
    },
  }
}

async function authenticatorOf({ creds, nkey }: TransportSettings): Promise<Authenticator | undefined> {
  if (creds)
    return fromFile(creds, 'credentials file', (text) => credsAuthenticator(Buffer.from(`${text}\n`)))
  if (!nkey) return undefined
  return fromFile(nkey, 'nkey file', (text) =>
    nkeyAuthenticator(Buffer.from(/^S[A-Z2-7]+/m.exec(text)?.[0] ?? '?')),
  )
}

async function fromFile(
  path: string,
  what: string,
  create: (text: string) => Authenticator,
): Promise<Authenticator> {
  const lines = (await readTextFile(path, what)).split('\n').map((line) => line.trim())
  const authenticator = create(lines.filter(Boolean).join('\n'))
  try {
    authenticator('a trial nonce')
  } catch {
    throw new HiveError('input', `${path} is not a NATS ${what}`, {
      hint: '--creds takes a file from `nsc generate creds`, and --nkey a file with a seed that starts with SU.',
    })
  }
  return authenticator
}
