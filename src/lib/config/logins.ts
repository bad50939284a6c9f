// Which credentials may go to an address.
import { parseAddress } from '../transport/address.js'
import type { TransportOptions } from '../transport/transport.js'
import { defined } from '../values/objects.js'

const LOGIN = ['user', 'password', 'token', 'creds', 'nkey'] as const
const CERTIFICATE = ['tlsCert', 'tlsKey'] as const
const OTHERS = ['tlsCa', 'tlsFirst', 'inboxPrefix', 'jsDomain'] as const

type AccessKey = (typeof LOGIN | typeof CERTIFICATE | typeof OTHERS)[number]

/** The settings that belong to one broker, and to no other. */
export type Access = Pick<TransportOptions, AccessKey>

/** One source's settings. With a `url`, they are for that broker alone. */
export type Offer = Access & { url?: string | undefined }

/** What `url` gets from the offers, the strongest first. Every key is set, so that it overrides in a spread. */
export function accessFor(url: string, offers: readonly (Offer | undefined)[]): Access {
  const own = offers
    .filter((offer): offer is Offer => offer !== undefined && (!offer.url || isSameBroker(offer.url, url)))
    .map((offer) => ({ ...(offer.url && parseAddress(offer.url).credentials), ...defined(offer) }))
  const login = loginOf(own)
  // As in the nats CLI, a user with no password is a token.
  const isToken = parseAddress(url).kind === 'nats' && login.user && !login.password && !login.token
  return Object.fromEntries([
    ...[...CERTIFICATE, ...OTHERS].map((key) => [key, own.find((offer) => offer[key] !== undefined)?.[key]]),
    ...LOGIN.map((key) => [key, (isToken ? { ...login, user: undefined, token: login.user } : login)[key]]),
  ])
}

export function holdsCredentials(access: Access): boolean {
  return [...LOGIN, ...CERTIFICATE].some((key) => access[key] !== undefined)
}

/** Whether every server in `url` is one of `owner`'s, reached no less securely. */
export function isSameBroker(owner: string, url: string): boolean {
  const [known, wanted] = [parseAddress(owner), parseAddress(url)]
  // Paths on one host may lead to different hubs, but a Redis path is only a database.
  const place = ({ host, pathname }: URL): string =>
    `${host.toLowerCase()}${wanted.kind === 'hub' ? pathname : ''}`
  return (
    known.kind === wanted.kind &&
    (wanted.secure || !known.secure) &&
    wanted.servers.every((server) => known.servers.map(place).includes(place(server)))
  )
}

/** The strongest offer decides how to log in. Weaker ones only complete its user and password. */
function loginOf(offers: readonly Access[]): Access {
  const [first = {}, ...weaker] = offers.filter((offer) => LOGIN.some((key) => offer[key]))
  if (!first.user && !first.password) return first
  const user = first.user ?? weaker.find((offer) => offer.user)?.user
  const password =
    first.password ?? weaker.find((offer) => offer.password && (offer.user ?? user) === user)?.password
  return { ...first, user, password }
}
