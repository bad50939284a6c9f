import type { Connection } from '../bus/connection.js'
import { HiveError, hasCode } from '../errors.js'
import type { WireMessage } from '../message/message.js'
import type { Recordable } from '../message/record.js'
import type { MessageFilter } from '../message/where.js'
import type { DeadLetter, DeadLetters } from '../transport/store.js'

/** Which of a group's dead letters are meant: those that pass every test given. */
export interface Selection {
  seqs?: readonly string[] | undefined
  filter?: MessageFilter | undefined
}

/** One group's dead letters on a topic, inside the connection's tenant. */
export class DeadLetterQueue {
  readonly #connection: Connection
  readonly #letters: DeadLetters
  readonly #group: string
  readonly #isOnTopic: ((wire: WireMessage) => boolean) | undefined

  static async open(connection: Connection, topic: string, group: string): Promise<DeadLetterQueue> {
    const [pattern, name] = [connection.path.pattern(topic), connection.path.group(group)]
    const letters = await (await connection.store()).deadLetters(pattern, name)
    return new DeadLetterQueue(connection, letters, group, topic)
  }

  constructor(connection: Connection, letters: DeadLetters, group: string, topic = '>') {
    this.#isOnTopic = connection.path.selector([topic])
    this.#connection = connection
    this.#letters = letters
    this.#group = group
  }

  /** Oldest first, in batches that are not empty. Ends by throwing `unmet` if one of `seqs` does not exist. */
  async *list({ seqs, filter }: Selection = {}): AsyncGenerator<DeadLetter[]> {
    const missing = seqs && new Set(seqs)
    for await (const all of this.#letters.list()) {
      const batch = all.filter(({ message }) => this.#isOnTopic?.(message) ?? true)
      const named = missing ? batch.filter(({ seq }) => missing.delete(seq)) : batch
      const chosen = filter ? named.filter((letter) => filter(this.recordOf(letter))) : named
      if (chosen.length > 0) yield chosen
      if (missing?.size === 0) return
    }
    if (!missing?.size) return
    throw new HiveError(
      'unmet',
      `group ${this.#group} has no dead letter ${[...missing].join(', ')} on that topic`,
      {
        hint: '`hivectl dlq list` shows the sequence of each.',
      },
    )
  }

  async isEmpty(): Promise<boolean> {
    for await (const _letters of this.list()) return false
    return true
  }

  /** The sequences of the selection as it is now, so that acting on them takes in no later letter. */
  async find(selection: Selection): Promise<string[]> {
    const seqs: string[] = []
    for await (const letters of this.list(selection)) for (const { seq } of letters) seqs.push(seq)
    return seqs
  }

  /** Delivers each again to this group alone. Resolves to how many were still there. */
  redrive(seqs: readonly string[]): Promise<number> {
    return this.#apply(seqs, (letters) => this.#letters.redrive(letters))
  }

  /** Resolves to how many were still there. */
  purge(seqs: readonly string[]): Promise<number> {
    return this.#apply(seqs, (letters) => this.#letters.remove(letters))
  }

  /** The record's `seq` is the letter's own. A message that does not open is shown as it travelled. */
  recordOf({ seq, time, attempts, error, message }: DeadLetter): Recordable {
    const { path } = this.#connection
    const facts = {
      group: this.#group,
      attempts,
      error,
      time: new Date(time).toISOString(),
      seq: message.seq,
    }
    try {
      const opened = path.inbound(message)
      const meta = path.dialect.work?.asDeadLetter?.(opened, { attempts, error }) ?? opened.meta
      return { ...opened, meta, seq, extra: { dead_letter: facts } }
    } catch (failure) {
      if (!hasCode(failure, 'invalid_message')) throw failure
      const extra = { dead_letter: { ...facts, unopened: true } }
      return { ...message, topic: path.userTopic(message.topic), seq, extra }
    }
  }

  async #apply(seqs: readonly string[], action: (letters: DeadLetter[]) => Promise<void>): Promise<number> {
    const wanted = new Set(seqs)
    let count = 0
    for await (const batch of this.#letters.list()) {
      const letters = batch.filter(({ seq }) => wanted.delete(seq))
      if (letters.length > 0) await action(letters)
      count += letters.length
      if (wanted.size === 0) break
    }
    return count
  }
}
