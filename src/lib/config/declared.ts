// From the `connectors` and `servers` of a config file to what a connection takes.
import { HiveError } from '../errors.js'
import { didYouMean } from '../values/suggest.js'
import { type Connector, type ConnectorChoice, DEFAULT_NETWORK } from './connector.js'
import type { Config } from './load.js'
import { isSameBroker } from './logins.js'
import type { ConnectorSection } from './schema/connectors.js'
import type { ServerSection } from './schema/servers.js'
import type { Search } from './search.js'

export interface DeclaredConnector {
  name: string
  /** Throws why, when the file gives it no address that can be used now. */
  requireUrl(): string
  /** Set when its hub has to be looked for. That replaces `requireUrl`. */
  search: Search | undefined
  settings: Partial<Connector>
  secretFiles: string[]
}

/** The addresses of servers that this process has started, by name. */
export type StartedServers = ReadonlyMap<string, string>

/**
 * The connector that was asked for, the only one, the one at `url`, or the one named `default` or after the
 * network. Where `url` is given and no connector is its own or the obvious one, none is needed.
 */
export function chooseConnector(
  config: Config | undefined,
  { connector: asked, vars }: ConnectorChoice,
  url: string | undefined,
  started?: StartedServers,
): DeclaredConnector | undefined {
  const all = config ? declaredConnectors(config, started) : []
  const names = all.map(({ name }) => name)
  const named = (name: string, among = all): DeclaredConnector | undefined =>
    among.find((one) => one.name === name)
  if (asked !== undefined) {
    const found = named(asked)
    if (found) return found
    const options =
      names.length > 0 ? `Use one of: ${names.join(', ')}.` : 'Give a --config that declares it.'
    throw new HiveError(
      'config',
      `there is no connector "${asked}" ${config ? `in ${config.path}` : 'and no config file'}`,
      {
        hint: didYouMean(asked, names) ?? options,
      },
    )
  }
  const atUrl = all.filter(({ settings }) => url && settings.url && isSameBroker(settings.url, url))
  const candidates = atUrl.length > 0 ? atUrl : all
  if (candidates.length <= 1) return candidates[0]
  const usual = named(vars?.network ?? DEFAULT_NETWORK, candidates) ?? named('default', candidates)
  if (usual || (url && atUrl.length === 0)) return usual
  throw new HiveError('config', `${config?.path} has several connectors: ${names.join(', ')}`, {
    hint: 'Choose one with --connector, or name one "default".',
  })
}

function declaredConnectors(config: Config, started: StartedServers = new Map()): DeclaredConnector[] {
  return Object.entries(config.value.connectors ?? {}).map(([name, section]) => {
    const address = addressOf(config, name, section, started)
    const url = typeof address === 'string' ? address : undefined
    const { from_broadcast: timeout } = section
    return {
      name,
      search: timeout && !started.has(name) ? { name, timeout, ownUrl: url } : undefined,
      requireUrl() {
        if (typeof address === 'string') return address
        throw config.error([{ path: ['connectors', name], ...address }])
      },
      settings: { ...settingsOf(section, config), ...(url && { url }) },
      secretFiles: [section.secret_file ?? []].flat().map(config.resolve),
    }
  })
}

/** Where a client on this machine finds a hub. */
export function hubUrl({ init = {}, tlscert }: Pick<ServerSection, 'init' | 'tlscert'>): string {
  const { host, port = 8085, endpoint = '/pubsub', scheme = tlscert ? 'wss' : 'ws' } = init
  return `${scheme}://${dialledHost(host)}:${port}/${endpoint.replace(/^\//, '')}`
}

function addressOf(
  config: Config,
  name: string,
  { url, pubsub_type, init, from_broadcast }: ConnectorSection,
  started: StartedServers,
): string | { message: string; hint: string } {
  if (url) return url
  if (pubsub_type === 'redis') {
    if (init?.unix_socket_path) {
      return { message: 'uses a Unix socket, which hivectl does not', hint: 'Give host and port, or --url.' }
    }
    return `redis${init?.ssl ? 's' : ''}://${dialledHost(init?.host)}:${init?.port ?? 6379}${init?.db ? `/${init.db}` : ''}`
  }
  const { servers = {} } = config.value
  const server = Object.hasOwn(servers, name) ? servers[name] : undefined
  if (!server && from_broadcast) {
    return { message: 'has no address until its hub is found', hint: 'Give --url.' }
  }
  const followsServer = server && (from_broadcast || !init || init.port === 0)
  const place = followsServer ? server : { init }
  const running = followsServer ? started.get(name) : undefined
  if (running || place.init?.port !== 0) return running ?? hubUrl(place)
  return {
    message: 'is on port 0, so it has an address only while `check` runs its server',
    hint: 'Set a port, or give --url.',
  }
}

function settingsOf(section: ConnectorSection, config: Config): Partial<Connector> {
  const { init = {} } = section
  const file = (path: string | null | undefined): string | undefined =>
    path ? config.resolve(path) : undefined
  // Python's client reads its TLS files only with `ssl`.
  const tls = init.ssl ? init : {}
  return {
    dialect: section.dialect ?? (section.pubsub_type && 'eventhive'),
    dialectOptions: {
      meta: section.meta,
      namespace: section.namespace,
      streamPerEvent: section.stream_per_event,
    },
    secrets: [section.secret || []].flat(),
    tenant: section.tenant,
    autoCreate: section.auto_create,
    user: section.user ?? (init.username || undefined),
    password: section.password ?? (init.password || undefined),
    token: section.token,
    creds: file(section.creds),
    nkey: file(section.nkey),
    tlsCa: file(section.tlsca ?? tls.ssl_ca_certs),
    tlsCert: file(section.tlscert ?? tls.ssl_certfile),
    tlsKey: file(section.tlskey ?? tls.ssl_keyfile),
    tlsFirst: section.tlsfirst,
    inboxPrefix: section.inbox_prefix,
    jsDomain: section.js_domain,
    name: section.connection_name ?? (init.client_name || undefined),
    connectTimeout: section.connect_timeout ?? (init.socket_connect_timeout || undefined),
    reconnectWait: section.reconnect_wait,
    maxReconnects: section.max_reconnects,
    pingInterval: section.ping_interval ?? (init.health_check_interval || undefined),
  }
}

/** A server that listens on every interface is reached on loopback. */
function dialledHost(host = '127.0.0.1'): string {
  const bare = host.replace(/^\[|\]$/g, '')
  if (bare === '0.0.0.0') return '127.0.0.1'
  return bare.includes(':') ? `[${bare === '::' ? '::1' : bare}]` : bare
}
