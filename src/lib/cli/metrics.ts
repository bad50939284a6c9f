import { Flags } from '@oclif/core'
import type { Connection } from '../bus/connection.js'
import { type MetricsAddress, parseMetricsAddress } from '../monitor/metrics/address.js'
import type { Metrics } from '../monitor/metrics/metrics.js'
import type { MetricsScope } from '../monitor/metrics/serve.js'
import { say } from './output/stderr.js'

export const metricsFlag = Flags.custom<MetricsAddress>({
  helpValue: '<[host:]port>',
  summary: 'Serve Prometheus metrics at /metrics, on loopback unless a host is given',
  parse: async (text) => parseMetricsAddress(text),
})

/** Serves metrics if the flag was given, and says where. */
export async function startMetrics(
  connection: Connection,
  address: MetricsAddress | undefined,
  scope: MetricsScope,
): Promise<Metrics | undefined> {
  if (!address) return undefined
  const { serveMetrics } = await import('../monitor/metrics/serve.js')
  const { metrics, url } = await serveMetrics(connection, address, scope)
  say(`Serving metrics at ${url}`)
  return metrics
}
