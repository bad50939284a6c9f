import { sleep } from '../async/timing.js'
import { HiveError } from '../errors.js'
import { readTextFile } from '../input/text.js'
import { checkTopic } from '../message/topic.js'
import { parseAddress, type TransportKind } from './address.js'
import { wasReset } from './failures.js'
import type {
  OpenTransport,
  TlsFiles,
  Transport,
  TransportNotice,
  TransportOptions,
  TransportSettings,
} from './transport.js'

/** A transport and its client library load only when an address asks for them. */
const TRANSPORTS: Record<TransportKind, () => Promise<{ open: OpenTransport }>> = {
  nats: () => import('./nats/open.js'),
  redis: () => import('./redis/open.js'),
  hub: () => import('./hub/open.js'),
  memory: () => import('./memory/open.js'),
}

/** Pauses between attempts that a reset cut short. Load balancers and restarting brokers cause those. */
const RESET_PAUSES = [50, 150, 400, 800]

/** Connects, or fails with `unreachable`, `tls` or `auth`. Only a reset in mid-handshake is retried. */
export async function openTransport(
  options: TransportOptions,
  notify: (notice: TransportNotice) => void = () => {},
): Promise<Transport> {
  const { kind, secure, servers, text, credentials } = parseAddress(options.url)
  // Both become parts of subjects, where a space or a line break would be read as protocol.
  if (options.inboxPrefix) checkTopicPart('inbox prefix', options.inboxPrefix)
  if (options.jsDomain) checkTopicPart('JetStream domain', options.jsDomain)
  const settings: TransportSettings = {
    ...options,
    servers,
    address: text,
    user: options.user ?? credentials.user,
    password: options.password ?? credentials.password,
    token: options.token ?? credentials.token,
    tls: await readTlsFiles(options, secure),
    name: options.name ?? 'hivectl',
    connectTimeout: options.connectTimeout ?? 5000,
    reconnectWait: options.reconnectWait ?? 1000,
    maxReconnects: options.maxReconnects ?? -1,
    pingInterval: options.pingInterval ?? 10_000,
    notify,
  }
  const { open } = await TRANSPORTS[kind]()
  for (const pause of RESET_PAUSES) {
    try {
      return await open(settings)
    } catch (error) {
      if (!wasReset(error)) throw error
      await sleep(pause)
    }
  }
  return open(settings)
}

function checkTopicPart(what: string, text: string): void {
  try {
    checkTopic(text)
  } catch (cause) {
    throw new HiveError('usage', `${JSON.stringify(text)} is not a valid ${what}`, {
      cause,
      hint: 'It becomes part of a topic, so leave out spaces, wildcards, and a dot at either end.',
    })
  }
}

async function readTlsFiles(options: TransportOptions, secure: boolean): Promise<TlsFiles | undefined> {
  const { tlsCa, tlsCert, tlsKey, tlsFirst } = options
  if (!secure && !tlsCa && !tlsCert && !tlsKey && !tlsFirst) return undefined
  if (!tlsCert !== !tlsKey) {
    throw new HiveError('usage', 'a client certificate needs both its certificate and its key', {
      hint: 'Give --tlscert and --tlskey together.',
    })
  }
  return {
    ...(tlsCa && { ca: await readPem(tlsCa, 'TLS authority') }),
    ...(tlsCert && { cert: await readPem(tlsCert, 'TLS certificate') }),
    ...(tlsKey && { key: await readPem(tlsKey, 'TLS key') }),
  }
}

/** The text of a PEM file. Node itself ignores an authority that is not PEM. */
export async function readPem(path: string, what: string): Promise<string> {
  const text = await readTextFile(path, what)
  if (!text.includes('-----BEGIN ')) {
    throw new HiveError('input', `the ${what} ${path} is not in PEM format`, {
      hint: 'Give a file with a -----BEGIN line. `openssl x509 -inform der` converts a binary certificate.',
    })
  }
  return text
}
