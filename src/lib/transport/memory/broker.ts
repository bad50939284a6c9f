import { type Route, Router } from '../router.js'
import type { Receiver } from '../transport.js'
import type { MemoryBucket } from './buckets.js'
import { MemoryLog } from './log.js'
import type { MemoryQueue } from './queue.js'
import { MemoryShelf } from './shelf.js'

export interface MemoryRoute extends Route {
  receiver: Receiver
}

const brokers = new Map<string, MemoryBroker>()

/** What the connections to one `memory://NAME` address share. It lasts until the last of them closes. */
export class MemoryBroker {
  readonly router = new Router<MemoryRoute>()
  readonly log = new MemoryLog()
  readonly shelf = new MemoryShelf()
  readonly buckets = new Map<string, MemoryBucket>()
  /** By group name and pattern. */
  readonly queues = new Map<string, MemoryQueue>()
  /** When each handled id is forgotten, by group name and id. */
  readonly handled = new Map<string, number>()
  readonly #name: string
  #connections = 0

  static join(name: string): MemoryBroker {
    const broker = brokers.get(name) ?? new MemoryBroker(name)
    brokers.set(name, broker)
    broker.#connections++
    return broker
  }

  private constructor(name: string) {
    this.#name = name
  }

  leave(): void {
    if (--this.#connections === 0) brokers.delete(this.#name)
  }
}
