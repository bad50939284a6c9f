import { Connection } from '../bus/connection.js'
import type { Connector } from '../config/connector.js'
import type { Config } from '../config/load.js'
import { resolveConnector } from '../config/resolve.js'
import { HiveError, hasCode } from '../errors.js'
import { applySchemas } from '../schema/apply.js'
import type { SchemaOptions } from '../schema/types.js'
import { HiveCommand } from './command.js'
import { type ConnectionFlags, choiceOf, connectionFlags } from './connection-flags.js'
import { NoticeLog } from './output/notices.js'
import { say, warn } from './output/stderr.js'

export interface ConnectMode {
  /** Reconnect after a lost connection. Other commands fail fast. */
  longRunning?: boolean
  /** How long to wait for the broker. Default: `--timeout`, unless it is long-running and that may mean its end. */
  timeout?: number | undefined
  /** At the default address, host the hub whenever none answers. */
  hostsHub?: boolean
  /** Connect to this address instead, as `connectElsewhere` does. */
  elsewhere?: string | undefined
  /** Leave the broker as it is, whatever the config declares. */
  createsNothing?: boolean
  /** Check messages against schemas, as these settings and the config say. */
  schemas?: SchemaOptions
}

/** A command that talks to a broker. */
export abstract class BusCommand extends HiveCommand {
  static override baseFlags = connectionFlags

  /** The connection that the flags ask for. It tells its notices on stderr, and closes with the command. */
  protected async connect(flags: ConnectionFlags, mode: ConnectMode = {}): Promise<Connection> {
    const { connector, config, warnings, source } = await resolveConnector(choiceOf(flags))
    for (const warning of warnings) warn(warning)
    const { longRunning, timeout = longRunning ? undefined : flags.timeout } = mode
    const chosen = {
      ...connector,
      connectTimeout: connector.connectTimeout ?? timeout,
      callTimeout: timeout,
      ...(!longRunning && { maxReconnects: flags['max-reconnects'] ?? 0 }),
    }
    if (mode.elsewhere !== undefined) return this.connectElsewhere({ connector: chosen }, mode.elsewhere)
    const open = (): Promise<Connection> =>
      mode.createsNothing ? this.#open({ ...chosen, autoCreate: false }) : this.#open(chosen, config)
    const atDefault = (): Promise<Connection> =>
      mode.hostsHub ? this.#withStandby(connector, open) : open().catch(explainDefault)
    const connection = await (source === 'default' ? atDefault() : open())
    if (mode.schemas) await applySchemas(connection, mode.schemas)
    return connection
  }

  /** A second connection with the first one's message path, and none of its credentials. */
  protected connectElsewhere({ connector }: { connector: Connector }, url: string): Promise<Connection> {
    const { dialect, dialectOptions, secrets, tenant, maxReconnects, connectTimeout, callTimeout } = connector
    const patience = { maxReconnects, connectTimeout, callTimeout }
    return this.#open({ url, dialect, dialectOptions, secrets, tenant, ...patience })
  }

  async #withStandby(connector: Connector, open: () => Promise<Connection>): Promise<Connection> {
    const { HubStandby } = await import('../transport/hub/standby.js')
    const started = (url: string): void =>
      say(`No hub answered at ${url}, so this command runs one until it ends.`)
    const standby = new HubStandby(connector, { started, warn })
    this.defer(() => standby.close())
    const connection = await standby.connect(open)
    connection.watch(standby.hear)
    return connection
  }

  async #open(connector: Connector, config?: Config): Promise<Connection> {
    const log = new NoticeLog()
    const connection = await Connection.open(connector, log.tell, config)
    this.defer(() => log.summarise())
    this.defer(() => connection.close())
    return connection
  }
}

/** Whoever named no broker may not know that there is a default. */
function explainDefault(error: unknown): never {
  if (!hasCode(error, 'unreachable')) throw error
  throw new HiveError(error.code, error.message, {
    cause: error,
    hint: 'That is the default address. Name your broker with --url or HIVECTL_URL, or run `hivectl serve hub`.',
  })
}
