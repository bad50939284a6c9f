import { HiveError, hasCode, systemCode } from '../errors.js'
import type { HubOptions } from '../transport/hub/server/options.js'
import type { Hub } from '../transport/hub/server/start.js'
import { openTransport } from '../transport/open.js'
import { hubUrl, type StartedServers } from './declared.js'
import type { Config } from './load.js'
import type { ServerSection } from './schema/servers.js'

export interface RunningServers {
  urls: StartedServers
  close(): Promise<void>
}

const ANSWER_TIME = 2000

/** Starts a config's servers in this process, each as its `create` says. A failure leaves none running. */
export async function startServers(
  config: Config | undefined,
  warn: (message: string) => void,
): Promise<RunningServers> {
  const hubs: Hub[] = []
  const urls = new Map<string, string>()
  const close = async (): Promise<void> => void (await Promise.all(hubs.map((hub) => hub.close())))
  if (!config) return { urls, close }
  for (const [name, server] of Object.entries(config.value.servers ?? {})) {
    if (server.create === 'never' || (server.create === 'needed' && (await answers(server)))) continue
    try {
      const hub = await start(server, config, warn)
      hubs.push(hub)
      urls.set(name, hub.url)
      if (!hub.isLoopback && !server.token) warn(`The server "${name}" is open to the network, with no token`)
    } catch (error) {
      // eventhive's programs carry on with the hub that got there first, and configs rely on it.
      if (systemCode(error) === 'EADDRINUSE' && (await answers(server))) {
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

/** The settings of the server with this name, or of the config's only one. Empty when it declares none. */
export function declaredHubOptions(config: Config | undefined, name: string | undefined): HubOptions {
  const servers = Object.entries(config?.value.servers ?? {})
  const [chosen, another] = servers.filter(([key]) => name === undefined || key === name)
  if (config && chosen && !another) return optionsOf(chosen[1], config)
  if (name === undefined && !chosen) return {}
  const names = servers.map(([key]) => key).join(', ')
  throw new HiveError('usage', another ? 'the config has several servers' : `there is no server "${name}"`, {
    hint: names
      ? `Choose one with --name: ${names}.`
      : "Add it to the config's servers, or leave --name out.",
  })
}

async function start(server: ServerSection, config: Config, warn: (message: string) => void): Promise<Hub> {
  const { startHub } = await import('../transport/hub/server/start.js')
  return startHub({ ...optionsOf(server, config), warn })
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

/** Sends no credentials, so a hub that turns us away has answered too. */
async function answers(server: ServerSection): Promise<boolean> {
  if (server.init?.port === 0) return false
  try {
    const transport = await openTransport({
      url: hubUrl(server),
      connectTimeout: ANSWER_TIME,
      maxReconnects: 0,
    })
    await transport.close()
    return true
  } catch (error) {
    return hasCode(error, 'auth', 'tls')
  }
}
