import type { ConnectorChoice } from '../config/connector.js'
import { chooseConnector } from '../config/declared.js'
import { CONFIG_NAMES, loadConfig } from '../config/load.js'
import { holdsCredentials } from '../config/logins.js'
import { type Resolution, resolveWith } from '../config/resolve.js'
import { startServers } from '../config/servers.js'
import { HiveError, hasCode } from '../errors.js'
import { type ProbeOptions, probe } from './probe.js'
import { type CheckObserver, type CheckReport, type ConnectorReport, stepsOf } from './report.js'

/** Starts the config's servers, probes the chosen connector or all of them, and stops the servers. */
export async function check(
  choice: ConnectorChoice,
  options: ProbeOptions,
  observer: CheckObserver,
  env: NodeJS.ProcessEnv = process.env,
): Promise<CheckReport> {
  const warn = (message: string): void => observer.notice({ type: 'warning', message })
  const config = await loadConfig(choice, env, { secretIsOptional: true })
  const names = options.all ? Object.keys(config?.value.connectors ?? {}) : []
  if (names.length > 0 && (choice.url !== undefined || holdsCredentials(choice))) {
    throw new HiveError('usage', '--all probes each connector at its own address, with its own credentials', {
      hint: 'Leave out --url and the flags that log in, or probe one with --connector.',
    })
  }
  const servers = await startServers(config, warn, options.signal)
  for (const [name, url] of servers.urls) observer.detail(`Started the server "${name}" at ${url}`)
  const run = (resolution: Resolution): Promise<ConnectorReport> => {
    for (const warning of resolution.warnings) warn(warning)
    if (wantsSecret(resolution)) warn('No secret was given for {secret}, so messages are not sealed')
    return probe(resolution, choice.vars ?? {}, options, observer)
  }
  const runNamed = (name: string): Promise<ConnectorReport> =>
    resolveWith(
      config,
      { ...choice, connector: name },
      { ...env, HIVECTL_URL: undefined },
      servers.urls,
      options,
    ).then(run, (error: unknown) => unusable(name, error))
  const runChosen = (): Promise<ConnectorReport> =>
    resolveWith(config, choice, env, servers.urls, options).then(run, (error: unknown) => {
      // A hub that is not found is reported as any broker that is down.
      if (!hasCode(error, 'unreachable')) throw error
      return unusable(chooseConnector(config, choice, undefined)?.name, error)
    })
  try {
    const connectors = names.length > 0 ? await Promise.all(names.map(runNamed)) : [await runChosen()]
    return { ok: connectors.every(({ ok }) => ok), config: config?.path, connectors }
  } finally {
    await servers.close()
  }
}

/** Validates the config file and its schemas, and touches no network. */
export async function checkOffline(
  choice: ConnectorChoice,
  env: NodeJS.ProcessEnv = process.env,
): Promise<CheckReport> {
  const config = await loadConfig(choice, env, { secretIsOptional: true })
  if (!config) {
    throw new HiveError('config', 'there is no config file to validate', {
      hint: `Give --config, or run it in a folder with one of: ${CONFIG_NAMES.join(', ')}.`,
    })
  }
  if (choice.connector !== undefined) chooseConnector(config, choice, undefined)
  if (config.value.events || config.value.schemas)
    await (await import('../schema/local.js')).checkLocal(config)
  return { ok: true, config: config.path, connectors: [] }
}

function wantsSecret({ config, connector, connectorName = '' }: Resolution): boolean {
  return !connector.secrets?.length && Boolean(config?.tagsAt(['connectors', connectorName, 'secret']).length)
}

/** One connector with no address, or no secret file, should not hide how the others do. */
function unusable(name: string | undefined, failure: unknown): ConnectorReport {
  if (!(failure instanceof HiveError)) throw failure
  const steps = stepsOf({ connected: false, usesTls: false, failure })
  return { name, address: undefined, ok: false, milliseconds: 0, steps }
}
