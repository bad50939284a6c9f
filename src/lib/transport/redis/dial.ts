import { isIP } from 'node:net'
import { Redis } from 'ioredis'
import { within } from '../../async/timing.js'
import { HiveError } from '../../errors.js'
import { hostOf } from '../address.js'
import { connectFailure, connectTimedOut, hungUp, loginRefused } from '../failures.js'
import type { TransportSettings } from '../transport.js'
import { explainRefusal, isRefusal } from './replies.js'

const LOGIN_HINT = "Check --user and --password, or the USER:PASSWORD@ before the address's host."

/** Opens one socket and logs in. The client never reconnects or resends by itself. */
export async function dial(settings: TransportSettings, label: string, signal: AbortSignal): Promise<Redis> {
  const { servers, tls, connectTimeout } = settings
  const database = databaseOf(settings)
  const host = hostOf(servers[0])
  const client = new Redis({
    host,
    port: Number(servers[0].port),
    ...(tls && { tls: { ...tls, ...(!isIP(host) && { servername: host }) } }),
    lazyConnect: true,
    retryStrategy: null,
    connectTimeout: 0,
    disconnectTimeout: 0,
    enableOfflineQueue: false,
    // The client's own handshake prints warnings, and goes on in database 0 when SELECT fails.
    enableReadyCheck: false,
    disableClientInfo: true,
  })
  let socketError: Error | undefined
  client.on('error', (error: Error) => {
    socketError ??= error
  })
  const hangUp = (): void => client.disconnect()
  signal.addEventListener('abort', hangUp)
  try {
    const ready = client.connect().then(() => greet(client, settings, database, label))
    await within(connectTimeout, ready, () => connectTimedOut(label, connectTimeout))
    signal.throwIfAborted()
    return client
  } catch (error) {
    hangUp()
    if (error instanceof HiveError) throw error
    const isForeign = socketError?.name === 'ParserError'
    throw connectFailure(
      label,
      isForeign ? new Error('what answers is not Redis') : (socketError ?? hungUp()),
    )
  } finally {
    signal.removeEventListener('abort', hangUp)
  }
}

/** One round trip. A locked-down user may lack CLIENT and PING, and does without them. */
async function greet(
  client: Redis,
  settings: TransportSettings,
  database: number,
  label: string,
): Promise<void> {
  const { user, password, name } = settings
  const [login, selection, , ping] = await Promise.all(
    [
      user ? client.auth(user, password ?? '') : password && client.auth(password),
      database !== 0 && client.select(database),
      client.client('SETNAME', name.replace(/[^!-~]/g, '-')),
      client.ping(),
    ].map(refusalOf),
  )
  // Redis may quote a command's arguments, so its answer to AUTH is never shown.
  if (login) throw loginRefused(label, loginProblem(login.message), LOGIN_HINT)
  if (isRefusal(ping, /^NOAUTH/)) throw loginRefused(label, 'it needs a password', LOGIN_HINT)
  if (isRefusal(ping, /^(LOADING|DENIED|ERR max number)/))
    throw connectFailure(label, new Error(ping.message))
  if (selection) throw explainRefusal(label, `select database ${database}`, selection)
}

async function refusalOf(reply: unknown): Promise<Error | undefined> {
  try {
    await reply
    return undefined
  } catch (error) {
    if (isRefusal(error)) return error
    throw error
  }
}

function loginProblem(reply: string): string {
  if (reply.startsWith('WRONGPASS')) return 'the user or password is wrong, or the user is disabled'
  return reply.includes('without any password') ? 'it has no password set' : 'it did not accept AUTH'
}

function databaseOf({ servers: [{ pathname, searchParams }], address }: TransportSettings): number {
  const text = searchParams.get('db') ?? pathname.slice(1)
  if (/^\d{0,9}$/.test(text)) return Number(text)
  throw new HiveError('usage', `cannot use the address "${address}": its database is not a number`, {
    hint: 'Write it as redis://HOST:PORT/2, or leave it out.',
  })
}
