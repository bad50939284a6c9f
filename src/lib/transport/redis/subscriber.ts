import type { Redis } from 'ioredis'
import type { HiveError } from '../../errors.js'
import type { TopicPattern } from '../../message/topic.js'
import { denied } from '../failures.js'
import { DEFAULT_INBOX_PREFIX } from '../inbox.js'
import type { Receiver, Subscription } from '../transport.js'
import { unwrap } from './envelope.js'
import { globFor } from './glob.js'
import type { Line, RedisLink } from './link.js'
import { explainRefusal, isRefusal } from './replies.js'

interface Route {
  pattern: TopicPattern
  receiver: Receiver
  confirmed: boolean
}

/** A transport's subscriptions. They share a connection of their own, which the first one opens. */
export class Subscriber {
  readonly #link: RedisLink
  readonly #channels = new Map<string, Set<Route>>()
  readonly #globs = new Map<string, Set<Route>>()
  #line: Promise<Line> | undefined

  constructor(link: RedisLink) {
    this.#link = link
  }

  async subscribe(pattern: TopicPattern, receiver: Receiver): Promise<Subscription> {
    const line = await this.#open()
    const route: Route = { pattern, receiver, confirmed: false }
    const [table, name] = this.#placeOf(pattern)
    table.set(name, (table.get(name) ?? new Set<Route>()).add(route))
    const close = async (): Promise<void> => {
      if (!this.#forget(route)) return
      const command = pattern.isLiteral ? 'unsubscribe' : 'punsubscribe'
      line.run(command, (client) => client[command](name)).catch(() => {})
    }
    try {
      await line.run(`subscribe to ${pattern.text}`, async (client) => {
        const refusal = await this.#ask(client, pattern)
        if (refusal) throw refusal
      })
    } catch (error) {
      this.#forget(route)
      throw error
    }
    route.confirmed = true
    return { close }
  }

  #open(): Promise<Line> {
    this.#line ??= this.#link
      .line({
        prepare: (client) => this.#prepare(client),
        fail: (error) => {
          for (const route of this.#routes()) this.#fail(route, error)
        },
      })
      .catch((error: unknown) => {
        this.#line = undefined
        throw error
      })
    return this.#line
  }

  async #prepare(client: Redis): Promise<void> {
    client.on('messageBuffer', (channel: Buffer, bytes: Buffer) => {
      const topic = channel.toString()
      deliver(this.#channels.get(topic), topic, bytes)
    })
    client.on('pmessageBuffer', (glob: string, channel: Buffer, bytes: Buffer) =>
      deliver(this.#globs.get(glob), channel.toString(), bytes),
    )
    await Promise.all(
      this.#routes().map(async (route) => {
        const refusal = await this.#ask(client, route.pattern)
        if (refusal?.code === 'disconnected') throw refusal
        if (refusal) this.#fail(route, refusal)
      }),
    )
  }

  /** Resolves to Redis's refusal, if it gives one. */
  async #ask(client: Redis, pattern: TopicPattern): Promise<HiveError | undefined> {
    try {
      await (pattern.isLiteral ? client.subscribe(pattern.text) : client.psubscribe(globFor(pattern)))
      return undefined
    } catch (error) {
      if (isRefusal(error, /^NOPERM/)) return denied('subscribe', pattern.text, this.#aclHint(pattern))
      if (isRefusal(error)) return explainRefusal(this.#link.label, `subscribe to ${pattern.text}`, error)
      throw error
    }
  }

  #aclHint(pattern: TopicPattern): string {
    if (!pattern.isLiteral) {
      return `The user needs +psubscribe and exactly &${globFor(pattern)}: Redis compares a pattern with its ACL rules letter for letter.`
    }
    const inboxes = `${this.#link.settings.inboxPrefix ?? DEFAULT_INBOX_PREFIX}.`
    return pattern.text.startsWith(inboxes)
      ? `Replies arrive on an inbox: the user needs +subscribe and &${inboxes}*, or another --inbox-prefix.`
      : `The user needs +subscribe and &${globFor(pattern)}.`
  }

  #fail(route: Route, error: HiveError): void {
    const [table, name] = this.#placeOf(route.pattern)
    if (!route.confirmed || !table.get(name)?.has(route)) return
    this.#forget(route)
    route.receiver.fail(error)
  }

  /** True when that was the last route on its channel or glob. */
  #forget(route: Route): boolean {
    const [table, name] = this.#placeOf(route.pattern)
    const routes = table.get(name)
    return routes?.delete(route) === true && routes.size === 0 && table.delete(name)
  }

  #placeOf(pattern: TopicPattern): [Map<string, Set<Route>>, string] {
    return pattern.isLiteral ? [this.#channels, pattern.text] : [this.#globs, globFor(pattern)]
  }

  #routes(): Route[] {
    return [...this.#channels.values(), ...this.#globs.values()].flatMap((routes) => [...routes])
  }
}

function deliver(routes: Set<Route> | undefined, topic: string, bytes: Buffer): void {
  for (const { pattern, receiver } of routes ?? []) {
    if (pattern.matches(topic)) receiver.message({ topic, time: Date.now(), ...unwrap(bytes) })
  }
}
