import type { WireMessage } from '../../../message/message.js'
import type { Capabilities } from '../../capabilities.js'
import type { Route } from '../../router.js'
import type { Receiver, Refusal } from '../../transport.js'
import type { Link } from './link.js'

export interface ClientRoute extends Route {
  receiver: Receiver
}

/** One of the hub's two protocols, spoken over one link. A reconnect makes a new session. */
export interface Session {
  readonly link: Link
  readonly capabilities: Capabilities
  publish(messages: readonly WireMessage[]): Promise<Refusal[]>
  /** Resolves once the hub has confirmed. */
  subscribe(route: ClientRoute): Promise<void>
  /** Takes effect at once, and accepts a route that it does not have. */
  unsubscribe(route: ClientRoute): void
}
