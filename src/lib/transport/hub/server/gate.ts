import { createHash, timingSafeEqual } from 'node:crypto'
import type { IncomingMessage } from 'node:http'
import type { HubSettings } from './options.js'

export interface Denial {
  status: number
  reason: string
}

/** Why the request may not open a WebSocket, if it may not. */
export function denialOf(
  request: IncomingMessage,
  { path, origins, token }: HubSettings,
): Denial | undefined {
  const { origin, authorization } = request.headers
  // Browsers let any page open a WebSocket to loopback, and name the page in this header.
  if (origin !== undefined && !origins.includes(origin) && !origins.includes('*')) {
    return { status: 403, reason: 'This origin is not allowed. Start the hub with --origin.' }
  }
  const [asked, ...query] = (request.url ?? '').split('?')
  if (asked !== path) return { status: 404, reason: 'There is no hub at this path.' }
  if (token === undefined) return undefined
  // Browsers and eventhive cannot set a header, so the query serves too.
  const inQuery = new URLSearchParams(query.join('?')).get('token') ?? ''
  const inHeader = /^Bearer (.*)/i.exec(authorization ?? '')?.[1] ?? ''
  if (same(inQuery, token) || same(inHeader, encodeURI(token))) return undefined
  return { status: 401, reason: 'The token is missing or wrong.' }
}

function same(given: string, expected: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest()
  return timingSafeEqual(digest(given), digest(expected))
}
