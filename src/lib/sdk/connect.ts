import { Connection } from '../bus/connection.js'
import type { Notice } from '../bus/notice.js'
import type { ConnectorChoice } from '../config/connector.js'
import { resolveConnector } from '../config/resolve.js'
import type { SchemaOptions } from '../schema/types.js'
import type { Bus } from './bus.js'
import { createBus } from './facade.js'
import { Session } from './session.js'

export interface ConnectOptions extends ConnectorChoice {
  /** Each setting replaces the config file's. */
  schemas?: SchemaOptions | undefined
  /** Hears of what went wrong though no call failed, such as a lost connection or a dropped message. */
  onNotice?: ((notice: Notice) => void) | undefined
}

/** What the options leave open comes from the environment and the config file, as it does for the commands. */
export async function connect(options: ConnectOptions = {}): Promise<Bus> {
  const { schemas, onNotice, ...choice } = options
  const { connector, config, warnings } = await resolveConnector(choice)
  const connection = await Connection.open(connector, onNotice && isolated(onNotice), config)
  for (const message of warnings) connection.notify({ type: 'warning', message })
  try {
    return createBus(await Session.open(connection, schemas))
  } catch (error) {
    await connection.close()
    throw error
  }
}

/** What a listener throws is an uncaught exception, and does not unwind the transport that called it. */
export function isolated(listener: (notice: Notice) => void): (notice: Notice) => void {
  return (notice) => queueMicrotask(() => listener(notice))
}
