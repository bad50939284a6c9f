import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { Connection } from '../../bus/connection.js'
import { HiveError, hasCode, messageOf, systemCode } from '../../errors.js'
import { problemOf } from '../poll.js'
import { type GroupStatus, takeSnapshot } from '../snapshot.js'
import type { MetricsAddress } from './address.js'
import { Metrics } from './metrics.js'

/** Whose backlog a scrape tells of: the groups on some topics, or those named. */
export interface MetricsScope {
  topics: readonly string[]
  groups?: readonly string[]
}

/** Serves `/metrics` until the connection closes. Groups' numbers are read from the broker for each scrape. */
export async function serveMetrics(
  connection: Connection,
  address: MetricsAddress,
  scope: MetricsScope,
): Promise<{ metrics: Metrics; url: string }> {
  const metrics = new Metrics()
  const readGroups = groupReader(connection, scope, metrics)
  let scrape: Promise<string> | undefined
  const server = createServer(async ({ url = '' }, response) => {
    if (url.split('?')[0] !== '/metrics') return response.writeHead(404).end('The metrics are at /metrics\n')
    // Scrapes that overlap share one reading, so that no client can multiply the broker's work.
    scrape ??= readGroups().then((groups) => metrics.render(groups))
    const text = await scrape
    scrape = undefined
    return response.writeHead(200, { 'content-type': metrics.contentType }).end(text)
  })
  const url = await listen(server, address)
  connection.watch((notice) => metrics.hear(notice))
  connection.closing.addEventListener('abort', () => server.close().closeAllConnections())
  return { metrics, url }
}

/** Numbers that cannot be read are left out: stale ones would keep an alert quiet. */
function groupReader(
  connection: Connection,
  scope: MetricsScope,
  metrics: Metrics,
): () => Promise<GroupStatus[]> {
  const patterns = scope.topics.map((topic) => connection.path.pattern(topic))
  const isMeant = ({ group }: GroupStatus): boolean =>
    scope.groups?.includes(group.split('~')[0] ?? '') ?? true
  let hasWarned = false
  return async () => {
    let groups: GroupStatus[] = []
    const problem = await problemOf(async () => {
      groups = (await takeSnapshot(connection, patterns)).groups.filter(isMeant)
    })
    if (problem && problem.code !== 'unsupported') metrics.failed(problem.code)
    if (hasCode(problem, 'denied') && !hasWarned) {
      hasWarned = true
      connection.warn(`The metrics leave out groups' lag: ${problem.message}`)
    }
    return groups
  }
}

async function listen(server: Server, { host, port }: MetricsAddress): Promise<string> {
  const authority = host.includes(':') ? `[${host}]` : host
  try {
    await once(server.listen(port, host), 'listening')
  } catch (cause) {
    const reason = systemCode(cause) === 'EADDRINUSE' ? 'the port is in use' : messageOf(cause)
    throw new HiveError('usage', `cannot serve metrics on ${authority}:${port}: ${reason}`, {
      hint: 'Give --metrics a free port, on an address of this machine.',
      cause,
    })
  }
  return `http://${authority}:${(server.address() as AddressInfo).port}/metrics`
}
