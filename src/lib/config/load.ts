import { existsSync } from 'node:fs'
import type { ConnectorChoice } from './connector.js'
import type { ConfigSections } from './schema/index.js'
import type { YamlFile } from './yaml/read.js'

export type Config = YamlFile<ConfigSections>

export interface LoadOptions {
  /** With no secret given, `{secret}` is empty and means none, as in eventhive-cli. Otherwise it is unset. */
  secretIsOptional?: boolean
}

export const CONFIG_NAMES = ['hivectl.yaml', 'eventhive.yaml', '.eventhive-config.yaml']

/** The config file, if there is one. Only then do the parser and the validators load. */
export async function loadConfig(
  choice: ConnectorChoice,
  env: NodeJS.ProcessEnv = process.env,
  options: LoadOptions = {},
): Promise<Config | undefined> {
  const path = configPath(choice, env)
  if (path === undefined) return undefined
  const { readConfig } = await import('./read.js')
  return readConfig(path, choice, env, options)
}

export function configPath(
  { config }: Pick<ConnectorChoice, 'config'>,
  env: NodeJS.ProcessEnv = process.env,
): string | undefined {
  return (
    config ?? (env.HIVECTL_CONFIG || env.EVENTHIVE_CONFIG || CONFIG_NAMES.find((name) => existsSync(name)))
  )
}

/** True when the file has a section that declares streams, queues or buckets. */
export function declaresTopology(config: Config | undefined): config is Config {
  return Boolean(config?.value.streams ?? config?.value.queues ?? config?.value.buckets)
}
