import { Connection } from '../bus/connection.js'
import { type Config, declaresTopology } from '../config/load.js'
import type { HiveError } from '../errors.js'
import type { Topology } from '../transport/topology.js'
import type { ServerKind } from './server.js'

export type BrokerKind = ServerKind | 'hub'

export interface ThrowawayBroker {
  /** On loopback, with no login. */
  url: string
  /** Its address, under the name by which its own clients look for it. */
  variables?: Record<string, string>
  /** Resolves to the reason, should its process end. */
  lost?: Promise<HiveError>
  /** Ends it, and removes its data. */
  stop(): Promise<void>
}

export interface ThrowawayOptions {
  /** A server's port. Default: a free one. */
  port?: number | 'usual' | undefined
  /** What it declares is created, as far as the broker can hold it. */
  config?: Config | undefined
  warn(message: string): void
}

/** Resolves once the broker answers and holds the topology. A failure leaves nothing behind. */
export async function startThrowaway(
  kind: BrokerKind,
  { port = 0, config, warn }: ThrowawayOptions,
): Promise<ThrowawayBroker> {
  if (kind === 'hub') {
    const hub = await (await import('../transport/hub/server/start.js')).startHub({ port: 0, warn })
    return { url: hub.url, stop: hub.close }
  }
  const broker = await (await import('./server.js')).startServer(kind, port)
  try {
    if (declaresTopology(config)) await provision(broker.url, config, warn)
    return broker
  } catch (error) {
    await broker.stop()
    throw error
  }
}

/** What leads a program to this broker, and takes from it the NATS login that was meant for another. */
export function variablesFor({
  url,
  variables,
}: Pick<ThrowawayBroker, 'url' | 'variables'>): NodeJS.ProcessEnv {
  const foreign = Object.keys(process.env).filter((name) =>
    /^NATS_(URL|CONTEXT|USER|PASSWORD|TOKEN|CREDS|NKEY|CA|CERT|KEY)$/.test(name),
  )
  return { ...Object.fromEntries(foreign.map((name) => [name, undefined])), ...variables, HIVECTL_URL: url }
}

async function provision(url: string, config: Config, warn: (message: string) => void): Promise<void> {
  const [{ applyTopology }, { expandTopology }, { describeUnsupported }] = await Promise.all([
    import('../provision/apply.js'),
    import('../provision/declarations/expand.js'),
    import('../provision/spelling.js'),
  ])
  const connection = await Connection.open({ url, maxReconnects: 0 })
  try {
    const { unsupported } = await applyTopology(connection, forOneServer(expandTopology(config.value)))
    for (const lack of unsupported) warn(describeUnsupported(lack))
  } finally {
    await connection.close()
  }
}

/** A config that was written for a cluster still has to fit. */
function forOneServer({ streams, buckets }: Topology): Topology {
  const alone = <Spec extends { settings: object }>(spec: Spec): Spec => {
    const kept = Object.entries(spec.settings).filter(
      ([name]) => name !== 'num_replicas' && name !== 'placement',
    )
    return { ...spec, settings: Object.fromEntries(kept) }
  }
  return {
    streams: streams.map((stream) => ({ ...alone(stream), groups: stream.groups.map(alone) })),
    buckets: buckets.map(alone),
  }
}
