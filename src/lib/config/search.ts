// Where a connector with `from_broadcast` connects, and whether a declared server is needed.
import { HiveError, hasCode } from '../errors.js'
import { openTransport } from '../transport/open.js'
import type { TransportOptions } from '../transport/transport.js'
import { formatDuration } from '../units/duration.js'

/** eventhive's own. */
const USUAL_SEARCH_TIME = 5000
const ANSWER_TIME = 2000

export interface Search {
  name: string
  /** Milliseconds, or true for the usual time. */
  timeout: number | true
  /** The address on this machine of the server of the same name, which is tried first. */
  ownUrl?: string | undefined
}

export interface Patience {
  /** Look for this long, if that is longer than the config says. */
  wait?: number | undefined
  signal?: AbortSignal | undefined
}

/**
 * The hub's address now, and the way to look again. Anybody can answer on the network, so a login goes to a
 * hub found there only with `tlsCa`, which makes the hub prove itself before the login is sent.
 */
export async function locate(
  search: Search,
  { token, user, password, tlsCa }: Partial<TransportOptions>,
  warn: (message: string) => void,
  { wait = 0, signal }: Patience = {},
): Promise<Pick<TransportOptions, 'url' | 'relocate'>> {
  const { name, ownUrl } = search
  if ((token || user || password) && !tlsCa) {
    const risk = 'its login would go to whoever answers on the network'
    if (!ownUrl) {
      throw new HiveError('config', `the connector "${name}" cannot use from_broadcast: ${risk}`, {
        hint: "Set tlsca to the authority of the hub's certificate, or give the hub's address.",
      })
    }
    warn(`The connector "${name}" looks only on this machine: without tlsca, ${risk}`)
    return { url: ownUrl }
  }
  const timeout = Math.max(timeOf(search), wait)
  const url = await look({ ...search, timeout }, signal)
  if (url) {
    const again = { ...search, timeout: Math.min(timeout, USUAL_SEARCH_TIME) }
    return { url, relocate: (signal) => look(again, signal) }
  }
  const message = `found no hub named "${name}" on the network in ${formatDuration(timeout)}`
  throw new HiveError('unreachable', message, {
    hint: 'Run `hivectl serve hub` for a server of that name with broadcast: true, or give --url.',
  })
}

/** Sends no credentials, so a hub that turns us away has answered too. */
export async function answers(url: string): Promise<boolean> {
  try {
    const transport = await openTransport({ url, connectTimeout: ANSWER_TIME, maxReconnects: 0 })
    await transport.close()
    return true
  } catch (error) {
    return hasCode(error, 'auth', 'tls')
  }
}

/** The URL of the hub on this machine, or else of one on the network. */
export async function look(search: Search, signal: AbortSignal | undefined): Promise<string | undefined> {
  if (search.ownUrl && (await answers(search.ownUrl))) return search.ownUrl
  const { findHub } = await import('../discovery/find.js')
  return findHub(search.name, timeOf(search), signal)
}

function timeOf({ timeout }: Search): number {
  return timeout === true ? USUAL_SEARCH_TIME : timeout
}
