// The names and labels here are a promise to dashboards and alerts: see docs/monitoring.md.
import { Counter, Gauge, Histogram, Registry } from 'prom-client'
import type { Notice } from '../../bus/connection.js'
import { HiveError } from '../../errors.js'
import type { Outcome, Status } from '../../worker/outcome.js'
import type { GroupStatus } from '../snapshot.js'
import { BoundedLabel } from './labels.js'

const MOST = { topics: 200, errorTypes: 50, groups: 500 }
const LATENCY_BUCKETS = [0.001, 0.005, 0.025, 0.1, 0.5, 1, 5, 30, 120, 600, 3600]

const GROUP_GAUGES: [name: string, help: string, read: (group: GroupStatus) => number | undefined][] = [
  ['lag_seconds', "Seconds since the group's oldest unfinished message was due", (group) => group.lag],
  ['pending', 'Messages that are due and that no member has', (group) => group.pending],
  ['unacked', 'Messages given out and not yet acknowledged', (group) => group.unacked],
  ['delayed', 'Messages put aside until a later time', (group) => group.delayed],
  ['redelivered', 'Unfinished messages given out more than once', (group) => group.redelivered],
  ['dead_letters', 'Dead letters that the group has', (group) => group.deadLetters],
]

/** One process's Prometheus metrics. Every label takes a bounded number of values. */
export class Metrics {
  readonly #registry = new Registry()
  readonly #topics = new BoundedLabel(MOST.topics)
  readonly #errorTypes = new BoundedLabel(MOST.errorTypes)
  /** By status and topic, since the last scrape: a labelled counter costs too much to touch for each message. */
  readonly #unreported = new Map<string, Map<string, number>>()
  readonly #consumed = new Counter({
    ...this.#named('messages_consumed_total', 'Messages by topic, and by what became of them'),
    labelNames: ['topic', 'status'],
  })
  readonly #errors = new Counter({ ...this.#named('errors_total', 'Failures by type'), labelNames: ['type'] })
  readonly #lost = new Counter(this.#named('messages_lost_total', 'Live messages discarded by a slow reader'))
  readonly #latency = new Histogram({
    ...this.#named('consume_latency_seconds', 'From when the broker stored a message until it was taken up'),
    buckets: LATENCY_BUCKETS,
  })
  readonly #connected = new Gauge(this.#named('connected', '1 while the broker is connected, and else 0'))
  readonly #groups = GROUP_GAUGES.map(([name, help, read]) => ({
    gauge: new Gauge({ ...this.#named(`group_${name}`, help), labelNames: ['stream', 'group'] }),
    read,
  }))
  readonly contentType = this.#registry.contentType

  constructor() {
    this.#connected.set(1)
  }

  /** `latency` is milliseconds, for a message whose broker says when it came. */
  consumed(topic: string, status: Status | 'seen', latency?: number): void {
    const counts = this.#unreported.get(status) ?? new Map<string, number>()
    const label = this.#topics.of(topic)
    this.#unreported.set(status, counts.set(label, (counts.get(label) ?? 0) + 1))
    if (latency !== undefined) this.#latency.observe(Math.max(latency, 0) / 1000)
  }

  failed(type: string): void {
    this.#errors.inc({ type: this.#errorTypes.of(type) })
  }

  /** Counts what a worker did. Only first attempts tell of latency: the others have waited on purpose. */
  observe({ topic, status, attempt, time, startedAt, error }: Outcome, isStored: boolean): void {
    const isTimed = isStored && attempt === 1 && startedAt !== undefined
    this.consumed(topic, status, isTimed ? startedAt - time : undefined)
    if (error === undefined) return
    this.failed(error instanceof HiveError ? error.code : error instanceof Error ? error.name : 'Error')
  }

  hear(notice: Notice): void {
    if (notice.type === 'overflow') this.#lost.inc(notice.count)
    if (notice.type === 'dropped') this.failed('invalid_message')
    if (notice.type === 'disconnected') this.failed('disconnected')
    if (notice.type === 'disconnected' || notice.type === 'gave_up') this.#connected.set(0)
    if (notice.type === 'reconnected') this.#connected.set(1)
  }

  /** The text of a scrape. Of too many groups, those that lag most are told. */
  render(groups: readonly GroupStatus[]): Promise<string> {
    for (const [status, counts] of this.#unreported) {
      for (const [topic, count] of counts) this.#consumed.inc({ topic, status }, count)
    }
    this.#unreported.clear()
    const told = groups.toSorted((a, b) => (b.lag ?? 0) - (a.lag ?? 0)).slice(0, MOST.groups)
    for (const { gauge, read } of this.#groups) {
      gauge.reset()
      for (const status of told) {
        const value = read(status)
        if (value !== undefined) gauge.set({ stream: status.stream, group: status.group }, value)
      }
    }
    return this.#registry.metrics()
  }

  #named(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `hivectl_${name}`, help, registers: [this.#registry] }
  }
}
