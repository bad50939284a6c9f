import { unlessAborted } from '../../../async/timing.js'
import { hasCode } from '../../../errors.js'
import type { TopicPattern } from '../../../message/topic.js'
import { counted } from '../../../units/count.js'
import type { Delivery, Group, GroupOptions, HandledIds } from '../../store.js'
import type { RedisLink } from '../link.js'
import { IS_DRAINED, queueKeys, TAKE, TIDY } from './group-scripts.js'
import { storedHandledIds } from './handled.js'
import { type Argument, evaluate } from './lua.js'
import { Member } from './member.js'
import { Membership } from './membership.js'
import type { Marks } from './streams.js'
import { LONGEST_WAIT, Watcher } from './watcher.js'

/** Nothing tells of another member's acknowledgement, so a group with no room is asked again this often. */
const FULL_PAUSE = 100

type TakeReply = [
  taken: [stream: Buffer, id: Buffer, fields: Buffer[], attempt: number][],
  trimmed: number,
  pause: number,
  newest: Buffer[],
]

interface Haul {
  deliveries: Delivery[]
  /** What to wait on before asking again, and for how long at most. */
  marks: Marks
  pause: number
}

/** A member of a Redis consumer group, on each stream of its pattern. */
export class SharedGroup implements Group {
  readonly ackWait: number
  readonly handled: HandledIds | undefined
  readonly #link: RedisLink
  readonly #options: GroupOptions
  readonly #action: string
  readonly #membership: Membership
  readonly #watcher: Watcher
  readonly #member: Member
  #turn = 0
  #changed = false
  #closed = false

  static async join(
    link: RedisLink,
    pattern: TopicPattern,
    asked: GroupOptions,
    autoCreate: boolean,
  ): Promise<Group> {
    const membership = new Membership(link, pattern, asked.name, autoCreate)
    const { ackWait, maxUnacked } = await membership.establish(asked)
    const options = { ...asked, ackWait, maxUnacked }
    const group = new SharedGroup(link, pattern, options, membership, await Watcher.open(link))
    await group.#tidy()
    return group
  }

  private constructor(
    link: RedisLink,
    pattern: TopicPattern,
    options: GroupOptions,
    membership: Membership,
    watcher: Watcher,
  ) {
    const { name, ackWait, dedupeWindow } = options
    this.ackWait = ackWait
    this.handled =
      dedupeWindow === undefined ? undefined : storedHandledIds(link, pattern, name, dedupeWindow)
    this.#link = link
    this.#options = options
    this.#action = `work in group ${name} on ${pattern.text}`
    this.#membership = membership
    this.#watcher = watcher
    this.#member = new Member(link, options, () => {
      this.#changed = true
      watcher.wake()
    })
  }

  async fetch(max: number, signal: AbortSignal): Promise<Delivery[]> {
    const deadline = performance.now() + LONGEST_WAIT
    while (!signal.aborted && !this.#closed && performance.now() < deadline) {
      this.#changed = false
      const taking = this.#take(max)
      const haul = await unlessAborted(taking, signal)
      if (!haul || this.#closed) {
        void this.#member.track(taking.then(releaseAll))
        break
      }
      if (haul.deliveries.length > 0) return haul.deliveries
      if (this.#changed) continue
      await this.#watcher.wait(haul.marks, Math.min(haul.pause, deadline - performance.now()), signal)
    }
    return []
  }

  async isDrained(): Promise<boolean> {
    await this.#member.settled()
    await this.#membership.refresh()
    return (await this.#onQueues<number>(IS_DRAINED, [])).reply === 1
  }

  async close(): Promise<void> {
    this.#closed = true
    this.#watcher.close()
    await this.#member.settled()
    await this.#tidy()
  }

  async #take(max: number): Promise<Haul> {
    if (this.#membership.isStale) await this.#membership.refresh()
    const args = [this.#member.name, this.ackWait, this.#options.maxUnacked, max]
    const { streams, reply } = await this.#onQueues<TakeReply>(TAKE, args)
    const [taken, trimmed, pause, newest] = reply
    if (trimmed > 0) {
      const message = `Group ${this.#options.name} lost ${counted(trimmed, 'message')}, removed from Redis before being acknowledged`
      this.#link.settings.notify({ type: 'warning', message })
    }
    return {
      deliveries: taken.map(([stream, id, fields, attempt]) =>
        this.#member.deliveryOf({ key: `${stream}`, id: `${id}`, fields }, attempt),
      ),
      marks: new Map(newest.map((id, index) => [streams[index] as string, `${id}`])),
      pause: newest.length < streams.length ? FULL_PAUSE : pause,
    }
  }

  /** Runs a script over the streams, each first in turn so that a busy one cannot starve the others. */
  async #onQueues<Reply>(lua: string, args: Argument[]): Promise<{ streams: string[]; reply: Reply }> {
    const { name } = this.#options
    const run = async (): Promise<{ streams: string[]; reply: Reply }> => {
      const all = this.#membership.streams
      const first = this.#turn++ % all.length
      const streams = [...all.slice(first), ...all.slice(0, first)]
      const keys = streams.flatMap((stream) => queueKeys(name, stream))
      const reply = await this.#link.run(this.#action, (client) =>
        evaluate<Reply>(client, lua, keys, [name, ...args]),
      )
      return { streams, reply }
    }
    try {
      return await run()
    } catch (error) {
      // A stream was deleted, or Redis restarted and had kept nothing.
      if (!hasCode(error, 'not_found')) throw error
      await this.#membership.refresh(true)
      return run()
    }
  }

  /** Only housekeeping, which a locked-down user may be denied. */
  async #tidy(): Promise<void> {
    const args = [this.#options.name, this.#member.name, this.ackWait]
    await this.#link
      .run(this.#action, (client) => evaluate(client, TIDY, this.#membership.streams, args))
      .catch(() => {})
  }
}

async function releaseAll({ deliveries }: Haul): Promise<void> {
  await Promise.all(deliveries.map((delivery) => delivery.release()))
}
