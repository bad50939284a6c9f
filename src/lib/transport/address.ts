import { HiveError } from '../errors.js'

export const DEFAULT_URL = 'ws://127.0.0.1:8085/pubsub'

export type TransportKind = 'nats' | 'redis' | 'hub' | 'memory'

const SCHEMES: Record<string, { kind: TransportKind; secure: boolean; port?: string }> = {
  'nats:': { kind: 'nats', secure: false, port: '4222' },
  'tls:': { kind: 'nats', secure: true, port: '4222' },
  'redis:': { kind: 'redis', secure: false, port: '6379' },
  'rediss:': { kind: 'redis', secure: true, port: '6379' },
  'ws:': { kind: 'hub', secure: false },
  'wss:': { kind: 'hub', secure: true },
  'memory:': { kind: 'memory', secure: false },
}

/** Any comma but one in a password, which has an @ after it and none yet before it. */
const LIST_COMMA = /(?<=@[^/]*),|,(?![^/@]*@)/

export interface Address {
  kind: TransportKind
  secure: boolean
  /** Without credentials, and with the scheme's usual port filled in. */
  servers: [URL, ...URL[]]
  /** `servers` as text, safe to print. */
  text: string
  credentials: { user?: string; password?: string; token?: string }
}

/** Reads a URL or a comma list of them. As in the `nats` CLI, a bare `host:port` is a NATS server. */
export function parseAddress(url: string): Address {
  const [first, ...others] = url.split(LIST_COMMA).map((part) => parseUrl(part.trim(), url))
  const scheme = first && SCHEMES[first.protocol]
  if (!scheme) throw invalid(url, 'its scheme is not known')
  if (others.some((other) => scheme.kind !== 'nats' || SCHEMES[other.protocol]?.kind !== 'nats')) {
    throw invalid(url, 'only NATS servers can be listed together')
  }
  const credentials = credentialsOf([first, ...others].find((server) => server.username || server.password))
  const servers: Address['servers'] = [first, ...others]
  for (const server of servers) {
    if (scheme.kind !== 'memory' && !server.hostname) throw invalid(url, 'it has no host')
    server.username = ''
    server.password = ''
    server.port ||= scheme.port ?? ''
  }
  const text = servers.map(({ protocol, host, pathname }) => `${protocol}//${host}${pathname}`).join(',')
  return { kind: scheme.kind, secure: scheme.secure, servers, text, credentials }
}

/** A URL's host as sockets take it: an IPv6 address loses its brackets. */
export function hostOf(server: URL): string {
  return server.hostname.replace(/^\[|\]$/g, '')
}

/** Hides the credentials of every URL in `text`. */
export function redactUrls(text: string): string {
  return text.replace(/([a-z]+:\/\/)(?:(?![a-z]+:\/\/)\S)*@/gi, '$1***@')
}

function parseUrl(part: string, whole: string): URL {
  const spelled = part.includes('://') ? part : `nats://${part}`
  const server = URL.canParse(spelled) ? new URL(spelled) : undefined
  // An @ past the host means that a password's /, ? or # cut the address short.
  if (!server || `${server.pathname}${server.search}${server.hash}`.includes('@')) {
    throw invalid(whole, 'it is not a URL')
  }
  return server
}

/** A name with no password is a token, as NATS clients read it. */
function credentialsOf(server: URL | undefined): Address['credentials'] {
  if (!server) return {}
  const [user, password] = [decode(server.username), decode(server.password)]
  if (!password) return server.protocol.startsWith('redis') ? { user } : { token: user }
  return user ? { user, password } : { password }
}

/** A `%` that starts no escape is meant as itself. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

function invalid(url: string, reason: string): HiveError {
  const shown = url.replace(/^([a-z]+:\/\/)?.*@/is, '$1***@')
  return new HiveError('usage', `cannot use the address "${shown}": ${reason}`, {
    hint: 'Write nats://, tls://, redis://, rediss://, ws:// or wss://, then HOST:PORT. Percent-encode a password in it.',
  })
}
