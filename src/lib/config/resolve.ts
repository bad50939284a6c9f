import { checkOptionsFit } from '../dialect/load.js'
import { HiveError } from '../errors.js'
import { inboxPrefixOf } from '../provision/roles/inbox.js'
import { DEFAULT_URL, parseAddress } from '../transport/address.js'
import { defined } from '../values/objects.js'
import type { Connector, ConnectorChoice } from './connector.js'
import { chooseConnector, type DeclaredConnector, type StartedServers } from './declared.js'
import { type Config, loadConfig } from './load.js'
import { accessFor, isSameBroker } from './logins.js'
import { type NatsContext, natsVariables, readContext } from './nats-cli.js'
import type { Patience } from './search.js'
import { eventhiveSecrets, givenSecrets, readSecretFiles } from './secrets.js'

export interface Resolution {
  connector: Connector
  /** Where the address came from. */
  source: 'choice' | 'HIVECTL_URL' | 'config' | 'NATS_URL' | 'context' | 'default'
  config: Config | undefined
  /** The name of the config's connector, when one applies. */
  connectorName: string | undefined
  /** What the user asked for and does not get. */
  warnings: string[]
}

/** Fills in what the user did not say from the environment, the config file and the `nats` CLI's context. */
export async function resolveConnector(
  choice: ConnectorChoice,
  env: NodeJS.ProcessEnv = process.env,
): Promise<Resolution> {
  // A program's tests in memory must not depend on the folder they run in.
  const isIsolated = choice.url?.startsWith('memory:') && !choice.config && !choice.connector
  return resolveWith(isIsolated ? undefined : await loadConfig(choice, env), choice, env)
}

/** As `resolveConnector`, with the config already loaded and perhaps its servers started. */
export async function resolveWith(
  config: Config | undefined,
  choice: ConnectorChoice,
  env: NodeJS.ProcessEnv,
  started?: StartedServers,
  patience?: Patience,
): Promise<Resolution> {
  const {
    config: _path,
    connector: _name,
    vars: _vars,
    context: _context,
    secretFiles: _files,
    ...given
  } = choice
  if (choice.url === '') {
    throw new HiveError('usage', 'the address is empty', { hint: 'Give --url a value, or leave it out.' })
  }
  const overriding = choice.url ?? (env.HIVECTL_URL || undefined)
  const warnings: string[] = []
  const chosen = chooseConnector(config, choice, overriding, started)
  const declared = overriding ? chosen : await located(chosen, choice, warnings, patience)
  const known = overriding ?? declared?.requireUrl() ?? (env.NATS_URL || undefined)
  const context = await contextFor(known, choice, env)
  const url = known ?? context?.url ?? DEFAULT_URL
  const sources = { choice: choice.url, HIVECTL_URL: overriding, config: declared, NATS_URL: known, context }
  const source = (Object.entries(sources).find(([, found]) => found)?.[0] ??
    'default') as Resolution['source']

  const { kind, text: address } = parseAddress(url)
  const usesContext = context && isSameBroker(context.url, url)
  const usesDeclared = declared?.settings.url !== undefined && isSameBroker(declared.settings.url, url)
  const access = accessFor(url, [
    given,
    { url },
    usesDeclared ? declared.settings : undefined,
    kind === 'nats' ? natsVariables(env) : undefined,
    usesContext ? await context.offer() : undefined,
  ])
  const passOver = (what: string): number =>
    warnings.push(
      `${what} is for another address than ${address} (from ${source === 'choice' ? '--url' : source}), so its credentials are not used`,
    )
  if (choice.context && !usesContext) passOver(`The context "${choice.context}"`)
  if (choice.connector && !usesDeclared) passOver(`The connector "${choice.connector}"`)

  const { metadata_key, remove_metadata, channel_separator } = config?.value.eventhive ?? {}
  const connector: Connector = {
    ...declared?.settings,
    ...defined(given),
    dialectOptions: {
      ...declared?.settings.dialectOptions,
      metadataKey: metadata_key,
      removeMetadata: remove_metadata,
      channelSeparator: channel_separator,
      ...defined(given.dialectOptions ?? {}),
    },
    ...access,
    inboxPrefix: access.inboxPrefix ?? roleInboxPrefix(config, access.user),
    url,
    secrets: await secretsFor(declared, choice, env),
  }
  checkOptionsFit(connector.dialect, choice.dialectOptions)
  if (env.EVENTHIVE_SECRET && connector.dialect === 'eventhive' && !connector.secrets?.length) {
    warnings.push('EVENTHIVE_SECRET names no connector in use, so messages are not sealed')
  }
  return { connector, source, config, connectorName: declared?.name, warnings }
}

/** The same connector, with the address of its hub if that has to be looked for. */
async function located(
  declared: DeclaredConnector | undefined,
  choice: ConnectorChoice,
  warnings: string[],
  patience: Patience | undefined,
): Promise<DeclaredConnector | undefined> {
  if (!declared?.search) return declared
  const { locate } = await import('./search.js')
  const access = { ...declared.settings, ...defined(choice) }
  const found = await locate(declared.search, access, (message) => warnings.push(message), patience)
  return { ...declared, requireUrl: () => found.url, settings: { ...declared.settings, ...found } }
}

/** A user who has the name of one of the config's roles may listen to no other inbox. */
function roleInboxPrefix(config: Config | undefined, user: string | undefined): string | undefined {
  const role = Object.entries(config?.value.roles ?? {}).find(([name]) => name === user)
  return role && inboxPrefixOf(...role)
}

/** A context that was not asked for, and that does not give the address, cannot fail the command. */
async function contextFor(
  url: string | undefined,
  { context: asked }: ConnectorChoice,
  env: NodeJS.ProcessEnv,
): Promise<NatsContext | undefined> {
  if (asked || url === undefined) return readContext(asked, env)
  if (parseAddress(url).kind !== 'nats') return undefined
  try {
    const context = await readContext(undefined, env)
    if (!context || !isSameBroker(context.url, url)) return undefined
    await context.offer()
    return context
  } catch (error) {
    if (error instanceof HiveError) return undefined
    throw error
  }
}

async function secretsFor(
  declared: DeclaredConnector | undefined,
  choice: ConnectorChoice,
  env: NodeJS.ProcessEnv,
): Promise<string[]> {
  const given = await givenSecrets(choice, env)
  if (given.length > 0 || !declared) return given
  const paired = eventhiveSecrets(env).get(declared.name)
  return paired
    ? [paired]
    : [...(declared.settings.secrets ?? []), ...(await readSecretFiles(declared.secretFiles))]
}
