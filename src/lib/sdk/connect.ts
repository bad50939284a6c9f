import { Connection } from '../bus/connection.js'
import type { Notice } from '../bus/notice.js'
import type { ConnectorChoice } from '../config/connector.js'
import { resolveConnector } from '../config/resolve.js'
import type { SchemaOptions } from '../schema/types.js'
import { checkKeys, checkLists } from '../values/options.js'
import type { Bus } from './bus.js'
import { createBus } from './facade.js'
import { Session } from './session.js'

export interface ConnectOptions extends ConnectorChoice {
  /** Each setting replaces the config file's. */
  schemas?: SchemaOptions | undefined
  /** Hears of what went wrong though no call failed, such as a lost connection or a dropped message. */
  onNotice?: ((notice: Notice) => void) | undefined
}

const KEYS: Record<keyof ConnectOptions, true> = {
  url: true,
  user: true,
  password: true,
  token: true,
  creds: true,
  nkey: true,
  tlsCa: true,
  tlsCert: true,
  tlsKey: true,
  tlsFirst: true,
  inboxPrefix: true,
  jsDomain: true,
  name: true,
  connectTimeout: true,
  callTimeout: true,
  reconnectWait: true,
  maxReconnects: true,
  pingInterval: true,
  dialect: true,
  dialectOptions: true,
  secrets: true,
  secretFiles: true,
  tenant: true,
  autoCreate: true,
  config: true,
  connector: true,
  vars: true,
  context: true,
  schemas: true,
  onNotice: true,
}

/** What the options leave open comes from the environment and the config file, as it does for the commands. */
export async function connect(options: ConnectOptions = {}): Promise<Bus> {
  checkOptions(options)
  const { schemas, onNotice, ...choice } = options
  const { connector, config, warnings } = await resolveConnector(choice)
  const connection = await Connection.open(connector, onNotice && isolated(onNotice), config)
  for (const message of warnings) connection.warn(message)
  try {
    return createBus(await Session.open(connection, schemas))
  } catch (error) {
    await connection.close()
    throw error
  }
}

/** With no type checker, a misspelt `secrets` would send plain text, and a string would be a secret a letter. */
function checkOptions(options: ConnectOptions): void {
  checkKeys('connect', options, Object.keys(KEYS))
  checkKeys('schemas', options.schemas ?? {}, ['validate', 'strict', 'shared', 'dump'])
  checkLists({ secrets: options.secrets, secretFiles: options.secretFiles })
}

/** What a listener throws is an uncaught exception, and does not unwind the transport that called it. */
export function isolated(listener: (notice: Notice) => void): (notice: Notice) => void {
  return (notice) => queueMicrotask(() => listener(notice))
}
