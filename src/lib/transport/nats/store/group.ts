import { Wakeup } from '../../../async/wakeup.js'
import { isTransient } from '../../failures.js'
import type { Delivery, Group, GroupOptions, HandledIds } from '../../store.js'
import type { JetStreamApi } from '../api.js'
import type { Appender } from './append.js'
import type { Binding } from './bind.js'
import { Copies } from './copies.js'
import { handledIds } from './handled.js'
import { Lane, type LaneOwner } from './lane.js'
import { groupLayout } from './layout.js'

const FETCH_WAIT = 1000
/** For a request while other lanes wait their turn, and for the last one before closing. */
const BRIEF_WAIT = 50
/** How long a delivery that nobody has fetched is kept from other members. */
const LONGEST_HOLD = 500
/** Messages being moved to or within the queue at once. */
const MOST_TASKS = 256

interface Held {
  delivery: Delivery
  lane: Lane
  /** The number of sweeps before it came. */
  sweep: number
}

/** A member of a group. For each stream it reads two lanes: the group's consumer, and that of its queue. */
export class JetStreamGroup implements Group {
  readonly ackWait: number
  readonly attemptLimit: number | undefined
  readonly handled: HandledIds | undefined
  readonly #api: JetStreamApi
  /** Each queue comes after the lane that feeds it. */
  readonly #lanes: Lane[]
  readonly #wakeup = new Wakeup()
  readonly #tasks = new Set<Promise<void>>()
  readonly #sweeper: NodeJS.Timeout
  readonly #unwatch: () => void
  #held: Held[] = []
  #failure: unknown
  #turn = 0
  #sweeps = 0
  #closing: Promise<void> | undefined

  constructor(api: JetStreamApi, appender: Appender, bindings: Binding[], options: GroupOptions) {
    const owner: LaneOwner = {
      due: (delivery, lane) => {
        this.#held.push({ delivery, lane, sweep: this.#sweeps })
        this.#wakeup.wake()
      },
      track: (task) => this.#track(task),
      idle: (error) => this.#report(error),
    }
    this.#api = api
    this.#lanes = bindings.flatMap(({ name, consumer, queue }) => {
      const stream = consumer.stream_name
      const layout = groupLayout(stream, name)
      const place = {
        stream,
        queue: new Copies(api, appender, layout.queue),
        dead: new Copies(api, appender, layout.dead),
      }
      return [
        new Lane(api, options.broadcast ? 'private' : 'shared', consumer, place, owner),
        new Lane(api, 'queue', queue, place, owner),
      ]
    })
    const limit = Math.min(...this.#lanes.map((lane) => lane.attemptLimit))
    this.attemptLimit = limit === Infinity ? undefined : limit
    this.ackWait = Math.min(...this.#lanes.map((lane) => lane.ackWait))
    this.handled =
      options.dedupeWindow === undefined ? undefined : handledIds(api, appender, bindings, options)
    this.#sweeper = setInterval(() => this.#sweep(), Math.min(this.ackWait / 4, LONGEST_HOLD)).unref()
    const names = bindings.map(({ consumer }) => `.${consumer.stream_name}.${consumer.name}.`)
    const isMine = (subject: string): boolean => names.some((name) => subject.includes(name))
    this.#unwatch = api.link.watch({
      // Nothing waits for an acknowledgement, so one that is denied fails the next fetch.
      denied: (violation) =>
        isMine(violation.subject) &&
        violation.operation === 'publish' &&
        this.#report(api.link.explain(violation)),
    })
  }

  async fetch(max: number, signal: AbortSignal): Promise<Delivery[]> {
    const deadline = performance.now() + FETCH_WAIT
    for (;;) {
      this.#api.link.checkUp()
      this.#throwFailure()
      if (signal.aborted || this.#closing) return []
      if (this.#held.length > 0) return this.#held.splice(0, max).map(({ delivery }) => delivery)
      const left = deadline - performance.now()
      if (left <= 0) return []
      if (this.#tasks.size < MOST_TASKS) this.#pull(max)
      await this.#wakeup.wait(left, signal)
    }
  }

  async isDrained(): Promise<boolean> {
    await Promise.all(this.#lanes.map((lane) => lane.confirmAcks()))
    // In order: a message that moves is in the queue before it leaves the other lane.
    for (const lane of this.#lanes) if (!(await lane.isEmpty())) return false
    return this.#tasks.size === 0 && this.#held.length === 0
  }

  close(): Promise<void> {
    this.#closing ??= this.#close()
    return this.#closing
  }

  /** Lanes with a backlog take turns, or together they would bring more than was asked for. */
  #pull(max: number): void {
    const busy = this.#lanes.filter((lane) => lane.puller && lane.hasBacklog)
    for (const lane of this.#lanes) if (!lane.hasBacklog) lane.puller?.pull(max, FETCH_WAIT)
    if (busy.some((lane) => lane.puller?.isPulling)) return
    busy[this.#turn++ % busy.length]?.puller?.pull(max, busy.length > 1 ? BRIEF_WAIT : FETCH_WAIT)
  }

  /** A request that outlasts its fetch can bring more than this member has room for. */
  #sweep(): void {
    const stale = this.#sweeps++
    this.#held = this.#held.filter(({ delivery, lane, sweep }) => {
      if (sweep === stale) return true
      // A push consumer would only send it straight back.
      this.#track(lane.puller ? delivery.release() : delivery.keepAlive())
      return !lane.puller
    })
  }

  #track(task: Promise<void>): void {
    const tracked = task
      .catch((error: unknown) => this.#report(error))
      .finally(() => {
        this.#tasks.delete(tracked)
        this.#wakeup.wake()
      })
    this.#tasks.add(tracked)
  }

  /** What a lost link interrupted comes again by itself. */
  #report(error: unknown): void {
    if (!isTransient(error)) this.#failure ??= error
    this.#wakeup.wake()
  }

  #throwFailure(): void {
    const failure = this.#failure
    this.#failure = undefined
    if (failure) throw failure
  }

  async #close(): Promise<void> {
    const api = this.#api
    clearInterval(this.#sweeper)
    this.#unwatch()
    this.#wakeup.wake()
    // A message that the server sends just as the inbox closes would be lost until its acknowledgement wait.
    const deadline = performance.now() + BRIEF_WAIT
    while (this.#lanes.some((lane) => lane.puller?.isPulling) && performance.now() < deadline) {
      await this.#wakeup.wait(deadline - performance.now())
    }
    for (const lane of this.#lanes) lane.stop()
    await api.link.confirm(api.timeout).catch(() => {})
    await Promise.all(this.#tasks)
    await Promise.all(this.#held.splice(0).map(({ delivery }) => delivery.release()))
    await Promise.all(this.#lanes.map((lane) => lane.leave()))
  }
}
