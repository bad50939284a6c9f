import type { Bus } from './bus.js'
import { listen, replay } from './receive.js'
import { reply } from './respond.js'
import { publish, request } from './send.js'
import type { Session } from './session.js'

/** The public face of a session. The types that `Bus` promises are those that its declarations check. */
export function createBus(session: Session): Bus {
  const close = (): Promise<void> => session.close()
  const bus: Bus = Object.freeze({
    publish: (target, data, options) => publish(session, target, data, options),
    listen: (target, options) => listen(session, target, options),
    request: (target, data, options) => request(session, target, data, options),
    reply: (target, handler, options) => reply(session, target, handler, options),
    replay: (target, options) => replay(session, target, options),
    work: async (options) => (await import('../handlers/work.js')).work(session, bus, options),
    provision: async (events, options) =>
      (await import('./provision.js')).provision(session, events, options),
    close,
    [Symbol.asyncDispose]: close,
  } satisfies Bus)
  return bus
}
