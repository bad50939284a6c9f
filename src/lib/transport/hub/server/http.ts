import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { HiveError, messageOf, systemCode } from '../../../errors.js'
import { readPem } from '../../open.js'
import type { HubSettings } from './options.js'

const OTHER_PORT = 'Choose another with --port; 0 takes a free one.'
const OTHER_HOST = "Give one of this machine's addresses with --host, or 0.0.0.0 for all of them."
const LISTEN_FAILURES: Record<string, [reason: string, hint: string]> = {
  EADDRINUSE: ['the port is in use', `A hub may be running there already. ${OTHER_PORT}`],
  EACCES: ['this user may not open the port', OTHER_PORT],
  EADDRNOTAVAIL: ["the address is not this machine's", OTHER_HOST],
  ENOTFOUND: ['the host name is not known', OTHER_HOST],
}
/** The system's probes find a client that vanished while it had nothing to read. */
const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelay: 30_000 }

/** An HTTP server, or an HTTPS one when the settings name a certificate. */
export async function createHttpServer({ tlsCert, tlsKey, tlsCa }: HubSettings): Promise<Server> {
  if (tlsCert === undefined && tlsKey === undefined && tlsCa === undefined) return createServer(KEEP_ALIVE)
  if (!tlsCert || !tlsKey) {
    throw new HiveError('usage', "TLS needs both the hub's certificate and its key", {
      hint: 'Give --tlscert and --tlskey together.',
    })
  }
  const options = {
    ...KEEP_ALIVE,
    cert: await readPem(tlsCert, 'TLS certificate'),
    key: await readPem(tlsKey, 'TLS key'),
    ...(tlsCa !== undefined && { ca: await readPem(tlsCa, 'TLS authority'), requestCert: true }),
  }
  const https = await import('node:https')
  try {
    return https.createServer(options)
  } catch (cause) {
    const reason = (cause as { reason?: string }).reason ?? messageOf(cause)
    throw new HiveError('input', `cannot serve TLS with ${tlsCert} and ${tlsKey}: ${reason}`, {
      cause,
      hint: 'Give a certificate and its own key, with no passphrase.',
    })
  }
}

export async function bind(server: Server, { host, port }: HubSettings): Promise<AddressInfo> {
  try {
    await once(server.listen(port, host), 'listening')
    return server.address() as AddressInfo
  } catch (cause) {
    const [reason, hint] = LISTEN_FAILURES[systemCode(cause) ?? ''] ?? [
      messageOf(cause),
      'Check --host and --port.',
    ]
    throw new HiveError('usage', `cannot start the hub on ${host}:${port}: ${reason}`, { cause, hint })
  }
}
