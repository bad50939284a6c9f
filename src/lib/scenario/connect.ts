import { resolve } from 'node:path'
import { Connection, type Notice } from '../bus/connection.js'
import type { Connector, ConnectorChoice } from '../config/connector.js'
import type { StartedServers } from '../config/declared.js'
import type { Config } from '../config/load.js'
import { resolveWith } from '../config/resolve.js'
import { givenSecrets } from '../config/secrets.js'
import { HiveError } from '../errors.js'
import { applySchemas } from '../schema/apply.js'
import { type BrokerKind, startThrowaway, variablesFor } from '../throwaway/broker.js'
import type { Stage } from './stage.js'

const MOST_WARNINGS = 10

/** Where a scenario runs, if it starts no broker, and how its messages are wrapped either way. */
export interface Site {
  choice: ConnectorChoice
  env: NodeJS.ProcessEnv
  config: Config | undefined
  /** Starts the config's own servers, unless they run already. */
  servers(): Promise<StartedServers>
}

/** Finds or starts the scenario's broker, and tells the stage's programs where it is. */
export async function chooseBroker(stage: Stage, site: Site): Promise<Connector> {
  const { config, choice, env } = site
  const { broker } = stage.scenario.value
  const [secret] = await givenSecrets(choice, env)
  if (secret) stage.env.HIVECTL_SECRET = secret
  if (config) stage.env.HIVECTL_CONFIG = resolve(config.path)
  if (broker) return throwawayConnector(broker, stage, site)
  const { connector, warnings } = await resolveWith(config, choice, env, await site.servers())
  for (const warning of warnings) stage.warnings.add(warning)
  stage.env.HIVECTL_URL = connector.url
  return connector
}

/** It never reconnects: after a gap, no expectation could be trusted. */
export async function connect(
  stage: Stage,
  connector: Connector,
  config: Config | undefined,
): Promise<Connection> {
  const connection = await Connection.open(
    { ...connector, maxReconnects: 0 },
    (notice) => hear(notice, stage),
    config,
  )
  stage.defer(() => connection.close())
  await applySchemas(connection, stage.schemas)
  return connection
}

async function throwawayConnector(
  kind: BrokerKind,
  stage: Stage,
  { config, choice, env }: Site,
): Promise<Connector> {
  const broker = await startThrowaway(kind, { config, warn: (message) => stage.warnings.add(message) })
  stage.defer(broker.stop)
  void broker.lost?.then(stage.fail)
  Object.assign(stage.env, variablesFor(broker))
  const { url } = broker
  const { connector } = await resolveWith(config, { ...choice, url, context: undefined }, env)
  // Only the message path carries over. Every login belongs to some other broker.
  const { dialect, dialectOptions, secrets, tenant, autoCreate } = connector
  return { url, dialect, dialectOptions, secrets, tenant, autoCreate }
}

function hear(notice: Notice, { warnings, dropped, fail }: Stage): void {
  if (notice.type === 'dropped' && !dropped.has(notice.topic)) dropped.set(notice.topic, notice.reason)
  if (notice.type === 'gave_up') fail(notice.error)
  if (notice.type === 'overflow') {
    fail(
      new HiveError('unmet', 'messages came faster than they could be read', {
        hint: 'Expect narrower topics.',
      }),
    )
  }
  if (warnings.size >= MOST_WARNINGS) return
  if (notice.type === 'warning') warnings.add(notice.message)
  if (notice.type === 'dropped') warnings.add(`Dropped a message on ${notice.topic}: ${notice.reason}`)
}
