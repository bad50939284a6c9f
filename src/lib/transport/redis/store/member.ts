import { randomUUID } from 'node:crypto'
import type { Delivery, GroupOptions } from '../../store.js'
import type { RedisLink } from '../link.js'
import { BURY, letterArguments } from './dead-letters.js'
import { deliveryKey, type Entry, toMessage } from './entry.js'
import { ACK, HAND_BACK, HOLDING, KEEP_ALIVE, MEMBER_PREFIX, queueKeys } from './group-scripts.js'
import { groupKeys } from './layout.js'
import { type Argument, evaluate } from './lua.js'

const DEAD_LETTER = `${HOLDING}${BURY}
bury(KEYS[5], ARGV[5], tonumber(ARGV[6]), fields)
finish(q, id)`

/** One consumer of a shared group: it settles the entries that were given to it. */
export class Member {
  readonly name = `${MEMBER_PREFIX}${randomUUID()}`
  readonly #link: RedisLink
  readonly #options: GroupOptions
  readonly #onSettled: () => void
  readonly #acks = new Map<string, { ids: string[]; sent: Promise<void> }>()
  readonly #settling = new Set<Promise<void>>()

  /** `onSettled` hears whenever there may be room, or something due, that there was not before. */
  constructor(link: RedisLink, options: GroupOptions, onSettled: () => void) {
    this.#link = link
    this.#options = options
    this.#onSettled = onSettled
  }

  deliveryOf(entry: Entry, attempt: number): Delivery {
    const { name, ackWait, deadLetterRetention } = this.#options
    const run = async (action: string, lua: string, own: Argument[], keys: string[] = []): Promise<void> => {
      const args = [name, this.name, entry.id, attempt, ...own, ...entry.fields]
      await this.#link.run(`${action} of group ${name} on ${entry.key}`, (client) =>
        evaluate(client, lua, [...queueKeys(name, entry.key), ...keys], args),
      )
    }
    return {
      message: toMessage(entry),
      key: deliveryKey(entry),
      attempt,
      ack: () => this.#ack(entry),
      retry: (delay) => this.track(run('retry a message', HAND_BACK, [Math.ceil(delay), attempt])),
      release: (delay = 0) =>
        this.track(run('hand back a message', HAND_BACK, [Math.ceil(delay), attempt - 1])),
      keepAlive: () => run('hold on to a message', KEEP_ALIVE, [ackWait, '']),
      deadLetter: (failure) => {
        const letter = letterArguments(entry, failure, { deadLetterRetention })
        return this.track(run('store a dead letter', DEAD_LETTER, letter, [groupKeys(name, entry.key).dead]))
      },
    }
  }

  /** Makes `settled` wait for `work`, and returns it. */
  track(work: Promise<void>): Promise<void> {
    const done = (): void => {
      this.#settling.delete(work)
      this.#onSettled()
    }
    this.#settling.add(work)
    work.then(done, done)
    return work
  }

  /** Resolves once Redis has answered all that was settled so far. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#settling)
  }

  /** A stream's acknowledgements from one turn of the event loop travel together. */
  #ack({ key, id }: Entry): Promise<void> {
    let batch = this.#acks.get(key)
    if (!batch) {
      const ids: string[] = []
      batch = { ids, sent: this.track(this.#sendAcks(key, ids)) }
      this.#acks.set(key, batch)
    }
    batch.ids.push(id)
    return batch.sent
  }

  async #sendAcks(stream: string, ids: string[]): Promise<void> {
    await new Promise((resolve) => process.nextTick(resolve))
    this.#acks.delete(stream)
    const { name } = this.#options
    await this.#link.run(`acknowledge a message of group ${name} on ${stream}`, (client) =>
      evaluate(client, ACK, queueKeys(name, stream), [name, ...ids]),
    )
  }
}
