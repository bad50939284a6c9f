// The DNS records of eventhive's service. Its programs read only the TXT record, which holds a server's `init`.
import type { Answer, Question } from 'dns-packet'
import { HiveError } from '../errors.js'

const SERVICE_TYPE = '_eventhive._tcp.local'
/** Seconds for which others may keep the records. */
const LIFETIME = 120
const LONGEST_NAME = 63
const LONGEST_ENTRY = 255
/** What a URL's path may hold, less the @ that would make it read as a login. */
const PATH = /^[\w.~!$&'()*+,;=:%/-]*$/

/** All that is ever announced of a hub. */
export interface Place {
  scheme: 'ws' | 'wss'
  host: string
  port: number
  endpoint: string
}

/** The DNS name of the hub called `name`. */
export function serviceName(name: string): string {
  if (Buffer.byteLength(name) > LONGEST_NAME || /\p{Cc}/u.test(name) || name.split('.').includes('')) {
    throw new HiveError('config', `${JSON.stringify(name)} cannot be the name of a hub on the network`, {
      hint: `Use 1 to ${LONGEST_NAME} bytes, with no control characters, and dots only between words.`,
    })
  }
  return `${name}.${SERVICE_TYPE}`
}

/** Only the URL's scheme, port and path are taken, so a token in its login or query is left behind. */
export function placeOf(url: string, host: string): Place {
  const { protocol, port, pathname: endpoint } = new URL(url)
  if (!PATH.test(endpoint) || `endpoint=${endpoint}`.length > LONGEST_ENTRY) {
    throw new HiveError('config', "the hub's path cannot be announced", {
      hint: 'Use a short and plain one, such as /pubsub.',
    })
  }
  const scheme = protocol === 'wss:' ? 'wss' : 'ws'
  return { scheme, host, port: Number(port || (scheme === 'wss' ? 443 : 80)), endpoint }
}

export function urlOf({ scheme, host, port, endpoint }: Place): string {
  return `${scheme}://${host}:${port}${endpoint}`
}

/** With a `ttl` of 0, they withdraw the hub. */
export function recordsOf(service: string, place: Place, ttl = LIFETIME): Answer[] {
  const { scheme, host, port, endpoint } = place
  const own = { name: service, ttl, flush: true }
  const entries = [`host=${host}`, `port=${port}`, `endpoint=${endpoint}`, `scheme=${scheme}`]
  return [
    { type: 'PTR', name: SERVICE_TYPE, ttl, data: service },
    { type: 'SRV', ...own, data: { target: service, port } },
    { type: 'TXT', ...own, data: entries },
    { type: 'A', ...own, data: host },
  ]
}

export function asksFor(service: string, { name, type }: Question): boolean {
  return isSameName(name, service) || (type === 'PTR' && isSameName(name, SERVICE_TYPE))
}

/**
 * Where anybody's records say that the service is; undefined unless they are well formed. A host that is not
 * a neighbour's address gives way to the sender's, so no record can point at loopback or past a router.
 */
export function readPlace(
  service: string,
  records: readonly Answer[],
  sender: string,
  isNeighbour: (address: string) => boolean,
): Place | undefined {
  const text = records.find((one) => one.type === 'TXT' && one.ttl !== 0 && isSameName(one.name, service))
  if (text?.type !== 'TXT') return undefined
  const entries = [text.data].flat().map(String)
  const entry = (key: string): string | undefined =>
    entries.find((one) => one.startsWith(`${key}=`))?.slice(key.length + 1)

  const [host = '', scheme = 'ws', endpoint = '/pubsub'] = ['host', 'scheme', 'endpoint'].map(entry)
  const port = Number(entry('port')?.match(/^\d+$/)?.[0])
  if ((scheme !== 'ws' && scheme !== 'wss') || !(port >= 1 && port <= 65_535) || !PATH.test(endpoint)) {
    return undefined
  }
  return { scheme, host: isNeighbour(host) ? host : sender, port, endpoint: endpoint.replace(/^\/?/, '/') }
}

function isSameName(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase()
}
