import { sleep } from '../async/timing.js'
import type { Connection } from '../bus/connection.js'
import { Feed } from '../bus/feed.js'
import type { HiveError } from '../errors.js'
import type { ReceivedMessage } from '../message/message.js'
import type { TopicPattern } from '../message/topic.js'
import { problemOf, restAfter } from './poll.js'

interface Source {
  pattern: TopicPattern
  open(): Promise<AsyncIterable<ReceivedMessage[]> & { close(): Promise<void> }>
  problem?: HiveError | undefined
}

export interface TrafficListener {
  /** Wire messages, not yet opened. Each comes once, however many patterns it matches. */
  messages(batch: ReceivedMessage[]): void
  problem(problem: HiveError): void
}

/** What is being sent on some topics. A source that fails is tried again, and does not stop the others. */
export class Traffic {
  readonly #connection: Connection
  readonly #patterns: readonly TopicPattern[]
  readonly #listener: TrafficListener
  readonly #sources: Source[] = []
  readonly #runs: Promise<void>[] = []
  readonly #closing = new AbortController()

  constructor(connection: Connection, patterns: readonly TopicPattern[], listener: TrafficListener) {
    this.#connection = connection
    this.#patterns = patterns
    this.#listener = listener
  }

  get problems(): HiveError[] {
    return this.#sources.flatMap(({ problem }) => problem ?? [])
  }

  /** Resolves once each source is confirmed or has a problem. They run until `close`. */
  async start(storedOnly: boolean): Promise<void> {
    const connection = this.#connection
    const store = storedOnly || connection.transport.storesApart ? await connection.store() : undefined
    for (const pattern of this.#patterns) {
      if (!storedOnly) this.#sources.push({ pattern, open: () => Feed.open(connection, [pattern]) })
      if (store) {
        this.#sources.push({ pattern, open: () => store.read(pattern, { from: 'new', follow: true }) })
      }
    }
    await Promise.all(
      this.#sources.map((source) => new Promise<void>((tried) => this.#runs.push(this.#run(source, tried)))),
    )
  }

  /** Resolves once the readers have removed what they made on the broker. */
  async close(): Promise<void> {
    this.#closing.abort()
    await Promise.all(this.#runs)
  }

  async #run(source: Source, tried: () => void): Promise<void> {
    const closing = AbortSignal.any([this.#closing.signal, this.#connection.closing])
    const isWanted = this.#sieve(source.pattern)
    while (!closing.aborted) {
      source.problem = await problemOf(async () => {
        const batches = await source.open()
        if (closing.aborted) return batches.close()
        source.problem = undefined
        tried()
        const close = (): Promise<void> => batches.close()
        closing.addEventListener('abort', close)
        try {
          for await (const batch of batches) this.#listener.messages(batch.filter(isWanted))
        } finally {
          closing.removeEventListener('abort', close)
        }
      })
      if (source.problem && !closing.aborted) this.#listener.problem(source.problem)
      tried()
      await sleep(restAfter(source.problem), closing)
    }
    tried()
  }

  /** Leaves a message to the first pattern that wants it. A leading wildcard wants no inboxes and no plumbing. */
  #sieve(own: TopicPattern): (message: ReceivedMessage) => boolean {
    const { transport, connector } = this.#connection
    const { inboxPrefix } = connector
    const isPlumbing = (message: ReceivedMessage): boolean =>
      message.topic.startsWith('_INBOX') ||
      (inboxPrefix !== undefined && message.topic.startsWith(`${inboxPrefix}.`)) ||
      transport.isPlumbing?.(message) === true
    const wants = ({ prefix }: TopicPattern, message: ReceivedMessage): boolean =>
      prefix !== '' || !isPlumbing(message)
    const earlier = this.#patterns
      .slice(0, this.#patterns.indexOf(own))
      .filter((other) => other.overlaps(own))
    const isHeard = (pattern: TopicPattern): boolean =>
      this.#sources.every((source) => source.pattern !== pattern || !source.problem)
    return (message) =>
      wants(own, message) &&
      !earlier.some((other) => other.matches(message.topic) && wants(other, message) && isHeard(other))
  }
}
