import { setImmediate } from 'node:timers/promises'
import { HiveError } from '../../errors.js'
import type { WireMessage } from '../../message/message.js'
import type { TopicPattern } from '../../message/topic.js'
import type {
  AppendOptions,
  DeadLetters,
  Delivery,
  Group,
  GroupOptions,
  HandledIds,
  ReadRange,
  Receipt,
  Store,
  StoredReader,
} from '../store.js'
import type { MemoryBroker } from './broker.js'
import { copyOf } from './log.js'
import { type Job, MemoryQueue } from './queue.js'
import { readLog } from './reader.js'

const FETCH_WAIT = 1000

/** One connection's view of what a memory broker stores. */
export class MemoryStore implements Store {
  readonly #broker: MemoryBroker
  /** Aborts, with the error for later calls, when the connection closes. */
  readonly #closed: AbortSignal

  constructor(broker: MemoryBroker, closed: AbortSignal) {
    this.#broker = broker
    this.#closed = closed
  }

  async append(messages: readonly WireMessage[], options: AppendOptions = {}): Promise<Receipt[]> {
    this.#closed.throwIfAborted()
    if (options.maxLength !== undefined || options.duplicateWindow !== undefined) {
      throw new HiveError('unsupported', 'a memory broker has no maximum length or duplicate window to set', {
        hint: 'Leave them out: it keeps every message, and remembers ids for two minutes.',
      })
    }
    return messages.map((message) => this.#broker.log.append(message, options.notBefore))
  }

  async read(pattern: TopicPattern, range: ReadRange = {}): Promise<StoredReader> {
    this.#closed.throwIfAborted()
    return readLog(this.#broker.log, pattern, range, this.#closed)
  }

  async join(pattern: TopicPattern, options: GroupOptions): Promise<Group> {
    this.#closed.throwIfAborted()
    const { name, broadcast, dedupeWindow } = options
    const queue = broadcast
      ? new MemoryQueue(this.#broker.log, pattern, options)
      : this.#queue(pattern, options)
    return {
      ackWait: queue.ackWait,
      handled: dedupeWindow === undefined ? undefined : handledIds(this.#broker.handled, name, dedupeWindow),
      fetch: async (max, signal) =>
        (await this.#claim(queue, max, signal)).map((job) => this.#deliver(job, queue, pattern, options)),
      isDrained: async () => queue.isEmpty,
      close: async () => {},
    }
  }

  async deadLetters(pattern: TopicPattern, group: string): Promise<DeadLetters> {
    this.#closed.throwIfAborted()
    return this.#broker.shelf.of(pattern, group)
  }

  #queue(pattern: TopicPattern, options: GroupOptions): MemoryQueue {
    const { queues, log } = this.#broker
    const key = `${options.name} ${pattern.text}`
    const queue = queues.get(key) ?? new MemoryQueue(log, pattern, options)
    queues.set(key, queue)
    return queue
  }

  async #claim(queue: MemoryQueue, max: number, signal: AbortSignal): Promise<Job[]> {
    // A real broker answers in a later turn. Without one, a busy worker would starve timers.
    await setImmediate()
    const deadline = Date.now() + FETCH_WAIT
    while (!signal.aborted) {
      this.#closed.throwIfAborted()
      const wakeAt = Math.min(queue.nextDue, deadline)
      const jobs = queue.claim(max)
      if (jobs.length > 0 || Date.now() >= deadline) return jobs
      await this.#broker.log.changed.wait(wakeAt - Date.now(), signal)
    }
    return []
  }

  #deliver(job: Job, queue: MemoryQueue, pattern: TopicPattern, options: GroupOptions): Delivery {
    const { message, attempts: attempt } = job
    // Once the job has gone to another member, only finishing it still counts.
    const whileHeld = async (action: () => void): Promise<void> => {
      if (job.attempts === attempt) action()
    }
    return {
      message: copyOf(message),
      key: message.seq,
      attempt,
      ack: async () => queue.finish(job),
      retry: (delay) => whileHeld(() => queue.putBack(job, delay)),
      release: (delay = 0) =>
        whileHeld(() => {
          job.attempts--
          queue.putBack(job, delay)
        }),
      keepAlive: () =>
        whileHeld(() => {
          job.due = Date.now() + queue.ackWait
        }),
      deadLetter: async (failure) => {
        const shared = (): MemoryQueue => this.#queue(pattern, { ...options, from: 'new' })
        this.#broker.shelf.add(
          { ...failure, group: options.name, message },
          shared,
          options.deadLetterRetention,
        )
        queue.finish(job)
      },
    }
  }
}

function handledIds(expiries: Map<string, number>, group: string, window: number): HandledIds {
  return {
    has: async (id) => (expiries.get(`${group} ${id}`) ?? 0) > Date.now(),
    add: async (id) => void expiries.set(`${group} ${id}`, Date.now() + window),
  }
}
