import { Connection } from '../bus/connection.js'
import { listen, type MessageStream } from '../bus/listen.js'
import { type Config, loadConfig } from '../config/load.js'
import { resolveWith } from '../config/resolve.js'
import { type RunningServers, startServers } from '../config/servers.js'
import { HiveError, hasCode, messageOf } from '../errors.js'
import type { OpenedMessage } from '../message/message.js'
import { isolated } from '../sdk/connect.js'
import { handling } from '../sdk/handling.js'
import { publish } from '../sdk/send.js'
import { untyped } from '../sdk/serializers/untyped.js'
import { Session } from '../sdk/session.js'
import { isObject, withoutKey } from '../values/objects.js'
import { goesOut, notConnected, SEPARATOR } from './reach.js'
import type { Registry } from './registry.js'
import type { HookNetworkOptions } from './types.js'

/** The config's connectors, as far as the declared events use them. */
export class Network {
  readonly #registry: Registry
  readonly #separator: string
  readonly #sessions = new Map<string, Session>()
  readonly #inputs: { connector: string; session: Session; calls: MessageStream }[] = []
  readonly #callable = new Set<string>()
  #servers: RunningServers | undefined
  #receiving: Promise<unknown> | undefined

  /** Resolves once every broker has confirmed. A failure leaves nothing open. */
  static async open(registry: Registry, options: HookNetworkOptions): Promise<Network> {
    const { onNotice: _, ...choice } = options
    const config = await loadConfig(choice)
    const network = new Network(registry, config?.value.eventhive?.channel_separator ?? SEPARATOR)
    try {
      if (config) await network.#connect(config, options)
      return network
    } catch (error) {
      await network.close()
      throw error
    }
  }

  private constructor(registry: Registry, separator: string) {
    this.#registry = registry
    this.#separator = separator
  }

  /** Begins to run the calls that arrive, each connector's in order. */
  receive(): void {
    this.#receiving = Promise.all(
      this.#inputs.map(async ({ connector, session, calls }) => {
        try {
          for await (const batch of calls)
            for (const message of batch) await this.#run(connector, session, message)
        } catch (error) {
          const message = `No more calls come from the connector "${connector}": ${messageOf(error)}`
          session.connection.warn(message)
        }
      }),
    )
  }

  /** Undefined for an event that stays in this process. Throws for one that should go out, and cannot. */
  sender(name: string): ((data: unknown) => Promise<unknown>) | undefined {
    if (!goesOut(name, this.#separator) || this.#callable.has(name)) return undefined
    const session = this.#sessions.get(this.#firstPart(name))
    if (!session) throw notConnected(name, this.#separator)
    return (data) => publish(session, name, data ?? {})
  }

  /** Throws for an event that comes too late to be connected. */
  checkLate(name: string): void {
    if (!String(name).includes(this.#separator)) return
    throw new HiveError('usage', `${name} is declared after start, so the network would not reach it`, {
      hint: 'Declare it before hooks.start().',
    })
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.#inputs.map(({ calls }) => calls.close()))
    await this.#receiving
    await Promise.allSettled(Array.from(this.#sessions.values(), (session) => session.close()))
    await this.#servers?.close()
  }

  async #connect(config: Config, { onNotice, ...choice }: HookNetworkOptions): Promise<void> {
    const notify = onNotice && isolated(onNotice)
    const warn = (message: string): void => notify?.({ type: 'warning', message })
    const { connectors = {} } = config.value
    const { names } = this.#registry
    const outgoing = names.filter(
      (name) => goesOut(name, this.#separator) && Object.hasOwn(connectors, this.#firstPart(name)),
    )
    this.#servers = await startServers(config, warn)
    for (const [connector, { input_channel: receiver }] of Object.entries(connectors)) {
      const callable = names.filter(
        (name) => receiver && name.startsWith(receiver + this.#separator) && !outgoing.includes(name),
      )
      if (callable.length === 0 && !outgoing.some((name) => this.#firstPart(name) === connector)) continue
      // An event's name picks the connector, so no one address may stand in for them all.
      const env = { ...process.env, HIVECTL_URL: undefined }
      const resolved = await resolveWith(config, { ...choice, connector }, env, this.#servers.urls)
      resolved.warnings.forEach(warn)
      const session = new Session(await Connection.open(resolved.connector, notify, config), {})
      this.#sessions.set(connector, session)
      if (callable.length === 0) continue
      const calls = await listen(
        session.connection,
        callable.map((name) => connector + this.#separator + name),
      )
      this.#inputs.push({ connector, session, calls })
      for (const name of callable) this.#callable.add(name)
    }
  }

  /** Never rejects: one bad call must not end the program. */
  async #run(connector: string, { connection, system }: Session, message: OpenedMessage): Promise<void> {
    const { topic } = message
    try {
      const event = this.#registry.find(topic.slice(connector.length + this.#separator.length))
      const { data, meta } = contentOf(message, connection)
      await handling({ connection, system, topic }, message, () =>
        this.#registry.run(event, data, { connector, meta }),
      )
    } catch (error) {
      if (hasCode(error, 'invalid_message'))
        connection.notify({ type: 'dropped', topic, reason: error.message })
      else connection.warn(`A hook on ${topic} failed: ${messageOf(error)}`)
    }
  }

  #firstPart(name: string): string {
    return name.split(this.#separator)[0] ?? name
  }
}

/** eventhive's metadata lies inside the data, where a strict schema would refuse it. */
function contentOf(
  { payload, meta }: OpenedMessage,
  { path }: Connection,
): Pick<OpenedMessage, 'meta'> & { data: unknown } {
  const data = untyped.decode(payload)
  const { ownKey } = path.dialect
  if (ownKey === undefined) return { data, meta }
  if (!isObject(data)) throw new HiveError('invalid_message', 'it holds NaN or Infinity, which are not JSON')
  const own = data[ownKey]
  return { data: withoutKey(data, ownKey), meta: isObject(own) ? own : undefined }
}
