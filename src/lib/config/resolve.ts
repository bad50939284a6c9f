import { DEFAULT_URL } from '../transport/address.js'
import type { Connector, ConnectorChoice } from './connector.js'

export interface Resolution {
  connector: Connector
  /** Where the address came from. */
  source: 'choice' | 'HIVECTL_URL' | 'config' | 'NATS_URL' | 'context' | 'default'
}

export async function resolveConnector(
  choice: ConnectorChoice,
  env: NodeJS.ProcessEnv = process.env,
): Promise<Resolution> {
  const source = choice.url ? 'choice' : env.HIVECTL_URL ? 'HIVECTL_URL' : 'default'
  return { connector: { ...choice, url: choice.url || env.HIVECTL_URL || DEFAULT_URL }, source }
}
