import { HiveError } from '../errors.js'
import { announce } from '../modules/announce.js'
import { checkKeys, checkLists } from '../values/options.js'
import type { Network } from './network.js'
import { loadPlugins, pluginFiles } from './plugins.js'
import { goesOut, notConnected } from './reach.js'
import { Registry } from './registry.js'
import type { HookEvent, HookNetworkOptions, HookOptions, Hooks, Plugin } from './types.js'

/** A set of events and hooks. `plugins` are files, and replace those in `HIVECTL_PLUGINS`. */
export function createHooks(options: { plugins?: readonly string[] | undefined } = {}): Hooks {
  checkKeys('createHooks', options, ['plugins'])
  checkLists({ plugins: options.plugins })
  const registry = new Registry()
  let loading: Promise<void> | undefined
  let starting: Promise<Network> | undefined
  let network: Network | undefined

  const local = {
    declare(name: string, definition: Omit<HookEvent, 'name'>) {
      network?.checkLate(name)
      return registry.declare(name, definition)
    },
    on(event: string | HookEvent, ...rest: [hook: never] | [HookOptions, hook: never]) {
      const [hookOptions, hook] = rest.length === 1 ? [{}, rest[0]] : rest
      return registry.on(nameOf(event), hookOptions, hook)
    },
    async call(target: string | HookEvent, data: unknown) {
      const event = registry.find(nameOf(target))
      if (!network && goesOut(event.name)) throw notConnected(event.name)
      const send = network?.sender(event.name)
      const { value, results } = await registry.run(event, data)
      await send?.(event.waterfall ? value : data)
      return event.waterfall ? value : results
    },
  } as Parameters<Plugin>[0]

  // Plugins get `local`, whose calls do not wait for the plugins.
  const load = (): Promise<void> => (loading ??= loadPlugins(options.plugins ?? pluginFiles(), local))

  async function open(networkOptions: HookNetworkOptions): Promise<Network> {
    await load()
    registry.check()
    const { Network } = await import('./network.js')
    network = await Network.open(registry, networkOptions)
    network.receive()
    return network
  }

  async function close(): Promise<void> {
    const closing = starting
    await (await closing?.catch(() => undefined))?.close()
    if (starting === closing) starting = network = undefined
  }

  announce({ kind: 'plugins', load })
  return Object.freeze({
    ...local,
    async call(target: string | HookEvent, data: unknown) {
      await load()
      return local.call(nameOf(target), data)
    },
    async start(networkOptions: HookNetworkOptions = {}) {
      checkKeys('start', networkOptions, ['config', 'vars', 'secrets', 'onNotice'])
      checkLists({ secrets: networkOptions.secrets })
      if (starting)
        throw new HiveError('usage', 'the hooks are started already', { hint: 'Close them first.' })
      starting = open(networkOptions)
      await starting.catch((error: unknown) => {
        starting = undefined
        throw error
      })
    },
    close,
    [Symbol.asyncDispose]: close,
  } as Hooks)
}

function nameOf(event: string | HookEvent): string {
  return typeof event === 'string' ? event : event?.name
}
