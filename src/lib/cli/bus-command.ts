import { Connection } from '../bus/connection.js'
import { resolveConnector } from '../config/resolve.js'
import { HiveCommand } from './command.js'
import { type ConnectionFlags, choiceOf, connectionFlags } from './connection-flags.js'
import { NoticeLog } from './output/notices.js'

export interface ConnectMode {
  /** Reconnect after a lost connection. Other commands fail fast. */
  longRunning?: boolean
}

/** A command that talks to a broker. */
export abstract class BusCommand extends HiveCommand {
  static override baseFlags = connectionFlags

  /** The connection that the flags ask for. It tells its notices on stderr, and closes with the command. */
  protected async connect(flags: ConnectionFlags, mode: ConnectMode = {}): Promise<Connection> {
    const { connector } = await resolveConnector(choiceOf(flags))
    const oneShot = {
      maxReconnects: flags['max-reconnects'] ?? 0,
      connectTimeout: connector.connectTimeout ?? flags.timeout,
    }
    const log = new NoticeLog()
    const connection = await Connection.open({ ...connector, ...(!mode.longRunning && oneShot) }, log.tell)
    this.defer(() => log.summarise())
    this.defer(() => connection.close())
    return connection
  }
}
