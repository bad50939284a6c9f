import { HiveError } from '../errors.js'
import type { Admin } from './admin.js'
import type { Buckets } from './buckets.js'
import type { Keyspace } from './keyspace.js'
import type { Store } from './store.js'
import type { Transport } from './transport.js'

/** What a transport can do beyond moving text. Callers ask for one of these, never for a transport's name. */
export interface Capabilities {
  /** Payloads that are not UTF-8. */
  binary: boolean
  headers: boolean
  replies: boolean
  /** Live subscribers that share a topic's messages. */
  groups: boolean
  buckets?: () => Promise<Buckets>
  /** Stored messages. With `autoCreate` false, the store creates nothing and names what is missing. */
  store?: (options: { autoCreate: boolean }) => Promise<Store>
  /** Listing, creating, changing and deleting streams, groups and buckets. */
  admin?: () => Promise<Admin>
  keyspace?: () => Promise<Keyspace>
}

const MISSING: Record<keyof Capabilities, { what: string; hint: string }> = {
  binary: { what: 'binary payloads', hint: 'Send text, or run the hub with `hivectl serve hub`.' },
  headers: { what: 'headers', hint: 'Leave them out, or run the hub with `hivectl serve hub`.' },
  replies: { what: 'requests and replies', hint: 'Run the hub with `hivectl serve hub`.' },
  buckets: { what: 'key-value buckets', hint: 'Use NATS with JetStream, or Redis.' },
  store: { what: 'stored messages', hint: 'Use NATS with JetStream, or Redis.' },
  admin: {
    what: 'managing streams',
    hint: 'Use NATS with JetStream, or Redis: give its address with --url.',
  },
  keyspace: { what: 'plain keys and lists', hint: 'Use Redis, as the programs of this dialect do.' },
  groups: {
    what: 'groups for live messages',
    hint: 'Use `hivectl work`, whose groups share stored messages, or leave the group out.',
  },
}

/** The capability, or an error that says what the broker lacks and what to do instead. */
export function need<Name extends keyof Capabilities>(
  transport: Pick<Transport, 'label' | 'capabilities'>,
  name: Name,
): NonNullable<Capabilities[Name]> {
  const capability = transport.capabilities[name]
  if (!capability) throw unsupported(transport.label, name)
  return capability
}

export function unsupported(label: string, name: keyof Capabilities): HiveError {
  const { what, hint } = MISSING[name]
  return new HiveError('unsupported', `${label} does not support ${what}`, { hint })
}
