import type { TopicPattern } from '../../message/topic.js'
import type { GroupOptions, StoredMessage } from '../store.js'
import type { MemoryLog } from './log.js'

/** A message that a group has taken from the log and not finished with. */
export interface Job {
  readonly message: StoredMessage
  /** How many attempts it has used up. */
  attempts: number
  /** When it may next be given out. */
  due: number
}

/** What the members of one group share: their place in the log, and their unfinished messages. */
export class MemoryQueue {
  readonly ackWait: number
  readonly #maxUnacked: number
  readonly #log: MemoryLog
  readonly #pattern: TopicPattern
  readonly #jobs = new Set<Job>()
  /** The jobs that a member holds. */
  readonly #held = new Set<Job>()
  #next: number

  constructor(log: MemoryLog, pattern: TopicPattern, { from, ackWait, maxUnacked }: GroupOptions) {
    this.ackWait = ackWait
    this.#maxUnacked = maxUnacked
    this.#log = log
    this.#pattern = pattern
    this.#next = log.indexOf(from)
  }

  get isEmpty(): boolean {
    return this.#jobs.size === 0 && !this.#admit()
  }

  /** When the first job that is not due yet will be. */
  get nextDue(): number {
    const now = Date.now()
    let first = Infinity
    for (const { due } of this.#jobs) if (due > now && due < first) first = due
    return first
  }

  /** Gives out up to `max` jobs that are due, each using up an attempt. */
  claim(max: number): Job[] {
    const now = Date.now()
    const claimed: Job[] = []
    this.#admit()
    // A set's iterator also visits what is added on the way.
    for (const job of this.#jobs) {
      if (job.due <= now && (this.#held.has(job) || this.#held.size < this.#maxUnacked)) {
        job.attempts++
        job.due = now + this.ackWait
        this.#held.add(job)
        if (claimed.push(job) === max) break
      }
      if (this.#held.size < this.#maxUnacked) this.#admit()
    }
    return claimed
  }

  add(message: StoredMessage): void {
    this.#jobs.add({ message, attempts: 0, due: 0 })
    this.#log.changed.wake()
  }

  putBack(job: Job, delay: number): void {
    job.due = Date.now() + delay
    this.#held.delete(job)
    this.#log.changed.wake()
  }

  finish(job: Job): void {
    this.#jobs.delete(job)
    this.#held.delete(job)
    this.#log.changed.wake()
  }

  /** Makes a job of the next matching entry of the log. False when there is none. */
  #admit(): boolean {
    for (let entry = this.#log.entries[this.#next]; entry; entry = this.#log.entries[this.#next]) {
      this.#next++
      if (!this.#pattern.matches(entry.message.topic)) continue
      this.#jobs.add({ message: entry.message, attempts: 0, due: entry.notBefore })
      return true
    }
    return false
  }
}
