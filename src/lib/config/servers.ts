import { HiveError, systemCode } from '../errors.js'
import type { HubOptions } from '../transport/hub/server/options.js'
import type { Hub } from '../transport/hub/server/start.js'
import { hubUrl, type StartedServers } from './declared.js'
import type { Config } from './load.js'
import type { ServerSection } from './schema/servers.js'
import { answers, look } from './search.js'

export interface RunningServers {
  urls: StartedServers
  close(): Promise<void>
}

export interface DeclaredHub {
  options: HubOptions
  /** Its name, if it has `broadcast`. */
  announceAs: string | undefined
  /** The URL of a hub on the network that makes this one needless. */
  findOther(signal?: AbortSignal): Promise<string | undefined>
}

/** Starts a config's servers in this process, each as its `create` says. A failure leaves none running. */
export async function startServers(
  config: Config | undefined,
  warn: (message: string) => void,
  signal?: AbortSignal,
): Promise<RunningServers> {
  const hubs: Hub[] = []
  const urls = new Map<string, string>()
  const close = async (): Promise<void> => void (await Promise.all(hubs.map((hub) => hub.close())))
  if (!config) return { urls, close }
  for (const [name, server] of Object.entries(config.value.servers ?? {})) {
    if (server.create === 'never' || (server.create === 'needed' && (await isUp(server)))) continue
    try {
      const declared = declare(name, server, config)
      const other = await declared.findOther(signal)
      if (other) {
        if (!config.value.connectors?.[name]?.from_broadcast)
          warn(`The server "${name}" was not started: it runs at ${other}, where from_broadcast finds it`)
        continue
      }
      const hub = await hostHub({ ...declared.options, warn }, declared.announceAs)
      hubs.push(hub)
      urls.set(name, hub.url)
      if (!hub.isLoopback && !server.token) warn(`The server "${name}" is open to the network, with no token`)
    } catch (error) {
      // eventhive's programs carry on with the hub that got there first, and configs rely on it.
      if (systemCode(error) === 'EADDRINUSE' && (await isUp(server))) {
        if (server.create === 'always')
          warn(`The server "${name}" was not started: a hub already runs at its address`)
        continue
      }
      await close()
      if (!(error instanceof HiveError)) throw error
      const hint = 'Change its settings, or set create: never. With port: 0 it takes a free port.'
      throw config.error([{ path: ['servers', name], message: error.message, hint }])
    }
  }
  return { urls, close }
}

/** The server with this name, or the config's only one. Undefined when it declares none. */
export function declaredHub(config: Config | undefined, name: string | undefined): DeclaredHub | undefined {
  const servers = Object.entries(config?.value.servers ?? {})
  const [chosen, another] = servers.filter(([key]) => name === undefined || key === name)
  if (config && chosen && !another) return declare(...chosen, config)
  if (name === undefined && !chosen) return undefined
  const names = servers.map(([key]) => key).join(', ')
  throw new HiveError('usage', another ? 'the config has several servers' : `there is no server "${name}"`, {
    hint: names
      ? `Choose one with --name: ${names}.`
      : "Add it to the config's servers, or leave --name out.",
  })
}

/** Starts a hub and, given a name, announces it on the network. */
export async function hostHub(
  options: HubOptions & { warn(message: string): void },
  announceAs: string | undefined,
): Promise<Hub> {
  const { startHub } = await import('../transport/hub/server/start.js')
  if (announceAs === undefined) return startHub(options)
  const { announced } = await import('../discovery/announce.js')
  return announced(await startHub(options), announceAs, options.warn)
}

function declare(name: string, server: ServerSection, config: Config): DeclaredHub {
  const { create, broadcast } = server
  // Without either key, a config sends no multicast and waits for none.
  const timeout = create === 'needed' && (config.value.connectors?.[name]?.from_broadcast || broadcast)
  return {
    options: optionsOf(server, config),
    announceAs: broadcast ? name : undefined,
    findOther: async (signal) => (timeout ? look({ name, timeout }, signal) : undefined),
  }
}

function optionsOf(server: ServerSection, config: Config): HubOptions {
  const { init = {}, token, origins, tlscert, tlskey } = server
  return {
    host: init.host?.replace(/^\[|\]$/g, ''),
    port: init.port,
    path: init.endpoint,
    token,
    origins,
    tlsCert: tlscert && config.resolve(tlscert),
    tlsKey: tlskey && config.resolve(tlskey),
  }
}

async function isUp(server: ServerSection): Promise<boolean> {
  return server.init?.port !== 0 && answers(hubUrl(server))
}
