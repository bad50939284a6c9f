import { randomUUID } from 'node:crypto'
import { sleep } from '../async/timing.js'
import { Connection } from '../bus/connection.js'
import { DEFAULT_NETWORK, DEFAULT_RECEIVER } from '../config/connector.js'
import type { Resolution } from '../config/resolve.js'
import { HiveError, hasCode } from '../errors.js'
import type { OpenedMessage } from '../message/message.js'
import { parseAddress } from '../transport/address.js'
import { type CheckObserver, type ConnectorReport, stepsOf } from './report.js'
import { type RoundTrip, roundTrip } from './round-trip.js'

export const DEFAULT_EVENT = 'do'

export interface ProbeOptions {
  /** The last part of the topic. The variables `network` and `receiver` are the others. */
  event?: string | undefined
  /** The whole topic, in place of those three. */
  topic?: string | undefined
  payload?: Uint8Array | undefined
  target?: string | undefined
  /** Stop at the first message. */
  first?: boolean | undefined
  /** Probe every connector. Each has to bring its own probe back. */
  all?: boolean | undefined
  timeout: number
  /** How long to keep trying a broker that cannot be reached. */
  wait?: number | undefined
  signal?: AbortSignal | undefined
}

const RETRY_PAUSE = 100
/** A short `--timeout` is meant for the message, and should not fail a slow handshake. */
const SHORTEST_CONNECT_TIMEOUT = 2000

/** Takes one connector through every step. An expected failure is in the report, not thrown. */
export async function probe(
  resolution: Resolution,
  vars: Readonly<Record<string, string>>,
  options: ProbeOptions,
  observer: CheckObserver,
): Promise<ConnectorReport> {
  const { connector, connectorName: name, source } = resolution
  const { text: address, secure } = parseAddress(connector.url)
  const sealing = connector.secrets?.length ? 'sealed' : 'not sealed'
  observer.detail(
    `Connecting to ${address} (from ${source}; dialect ${connector.dialect ?? 'raw'}; ${sealing})`,
  )
  const started = performance.now()
  let connection: Connection | undefined
  let message: OpenedMessage | undefined
  let failure: HiveError | undefined
  try {
    connection = await connect(resolution, options, observer)
    const trip = tripOf(connection, networkOf(resolution, vars), vars.receiver ?? DEFAULT_RECEIVER, options)
    message = await roundTrip(connection, trip, observer)
  } catch (error) {
    if (!(error instanceof HiveError)) throw error
    failure = error
  } finally {
    await connection?.close()
  }
  const usesTls = Boolean(secure || connector.tlsCa || connector.tlsCert || connector.tlsFirst)
  const steps = stepsOf({ connected: connection !== undefined, usesTls, failure })
  return {
    name,
    address,
    ok: !failure,
    milliseconds: Math.round(performance.now() - started),
    steps,
    message,
  }
}

async function connect(
  { connector, config }: Resolution,
  { timeout, wait = 0, signal }: ProbeOptions,
  observer: CheckObserver,
): Promise<Connection> {
  const connectTimeout = connector.connectTimeout ?? Math.max(timeout, SHORTEST_CONNECT_TIMEOUT)
  const deadline = performance.now() + wait
  for (let attempt = 1; ; attempt++) {
    try {
      return await Connection.open(
        { ...connector, connectTimeout, maxReconnects: 0 },
        observer.notice,
        config,
      )
    } catch (error) {
      if (!hasCode(error, 'unreachable', 'disconnected') || performance.now() >= deadline) throw error
      if (attempt === 1) observer.notice({ type: 'warning', message: `${error.message}; waiting for it` })
      await sleep(RETRY_PAUSE, signal)
      if (signal?.aborted) throw error
    }
  }
}

/** To eventhive, a connector's name is its network. */
function networkOf({ connector, connectorName }: Resolution, vars: Readonly<Record<string, string>>): string {
  return vars.network ?? (connector.dialect === 'eventhive' ? connectorName : undefined) ?? DEFAULT_NETWORK
}

function tripOf({ path }: Connection, network: string, receiver: string, options: ProbeOptions): RoundTrip {
  const { event = DEFAULT_EVENT, target, first, all, wait, timeout, signal } = options
  // With nothing else to go by, waiting for a broker asks only whether it works.
  const needsOwnProbe = all || (wait !== undefined && !options.payload && !first && target === undefined)
  return {
    topic: options.topic ?? [network, receiver, event].join(path.dialect.separator),
    payload:
      options.payload ?? (needsOwnProbe ? Buffer.from(JSON.stringify({ probe: randomUUID() })) : undefined),
    target,
    until: needsOwnProbe ? 'probe-only' : first ? 'first' : 'probe',
    timeout,
    signal,
  }
}
