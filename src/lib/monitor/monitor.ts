import { sleep } from '../async/timing.js'
import type { Connection, Notice } from '../bus/connection.js'
import type { ReceivedMessage } from '../message/message.js'
import { LagHistory, type Limits, type Trouble, troublesOf } from './health.js'
import type { Metrics } from './metrics/metrics.js'
import { Poll } from './poll.js'
import { type GroupStatus, type Snapshot, takeSnapshot } from './snapshot.js'
import { Tail } from './tail.js'
import { TopicTree } from './topics.js'
import { Traffic } from './traffic.js'

/** How long ending waits for the broker. A temporary consumer that is left then expires by itself. */
export const CLOSING_WAIT = 1000

export interface MonitorOptions {
  topics: readonly string[]
  /** Follow what streams store, and not what is sent live. */
  storedOnly?: boolean | undefined
  limits?: Limits | undefined
  metrics?: Metrics | undefined
}

export type LinkState = { state: 'connected' } | { state: 'reconnecting'; since: number }

/** Everything that is known of a bus while it is watched. It acknowledges nothing, and ends with the connection. */
export class Monitor {
  readonly connection: Connection
  readonly traffic: Traffic
  readonly tail = new Tail()
  readonly topics: TopicTree
  /** Filled by `followGroups`. Absent when the transport stores nothing. */
  readonly snapshots: Poll<Snapshot> | undefined
  readonly lags = new LagHistory()
  link: LinkState = { state: 'connected' }
  /** Messages that arrived and were discarded uncounted. */
  lost = 0
  /** Outages, in each of which live messages may have gone unseen. */
  gaps = 0
  readonly #options: MonitorOptions

  /** Resolves once the broker has confirmed or refused each topic. */
  static async start(connection: Connection, options: MonitorOptions): Promise<Monitor> {
    const monitor = new Monitor(connection, options)
    connection.watch((notice) => monitor.#hear(notice))
    await monitor.traffic.start(options.storedOnly ?? false)
    monitor.#sampleEachSecond()
    return monitor
  }

  private constructor(connection: Connection, options: MonitorOptions) {
    const patterns = options.topics.map((topic) => connection.path.pattern(topic))
    this.connection = connection
    this.#options = options
    this.topics = new TopicTree(connection.path.dialect.separator)
    this.traffic = new Traffic(connection, patterns, {
      messages: (batch) => this.#take(batch),
      problem: ({ code }) => options.metrics?.failed(code),
    })
    this.snapshots =
      connection.transport.capabilities.admin && new Poll(() => takeSnapshot(connection, patterns))
  }

  /** Takes snapshots until the connection closes. */
  followGroups(): void {
    void this.snapshots?.run(this.connection.closing, () => this.#record())
  }

  /** Call it before closing the connection. */
  close(): Promise<void> {
    return Promise.race([this.traffic.close(), sleep(CLOSING_WAIT)])
  }

  troublesOf(group: GroupStatus): Trouble[] {
    return troublesOf(group, this.lags.trendOf(group), this.#options.limits ?? {})
  }

  #take(all: ReceivedMessage[]): void {
    const { path } = this.connection
    const isWanted = path.selector(this.#options.topics)
    const batch = isWanted ? all.filter(isWanted) : all
    const { metrics } = this.#options
    const now = Date.now()
    for (const wire of batch) {
      const topic = path.topicOf(wire) ?? path.userTopic(wire.topic)
      this.topics.count(topic, wire.payload.length)
      metrics?.consumed(topic, 'seen', wire.seq === undefined ? undefined : now - wire.time)
    }
    this.tail.add(batch)
  }

  #record(): void {
    const { value, problem } = this.snapshots ?? {}
    if (value && !problem) this.lags.record(value.groups)
  }

  #hear(notice: Notice): void {
    if (notice.type === 'overflow') this.lost += notice.count
    if (notice.type === 'disconnected' && this.link.state === 'connected') {
      this.link = { state: 'reconnecting', since: Date.now() }
      this.gaps++
    }
    if (notice.type === 'reconnected') {
      this.link = { state: 'connected' }
      this.snapshots?.refresh()
    }
  }

  #sampleEachSecond(): void {
    let last = performance.now()
    const timer = setInterval(() => {
      const now = performance.now()
      this.topics.sample((now - last) / 1000)
      last = now
    }, 1000)
    this.connection.closing.addEventListener('abort', () => clearInterval(timer))
  }
}
