import { HiveError, hasCode } from '../../../errors.js'
import type { TopicPattern } from '../../../message/topic.js'
import type { GroupOptions } from '../../store.js'
import type { RedisLink } from '../link.js'
import { isRefusal } from '../replies.js'
import { type GroupSettings, settleSettings } from './group-settings.js'
import { ORIGIN } from './ids.js'
import { notCreated, StreamFinder } from './streams.js'

/** The streams on which a group exists. It is a plain consumer group, which other programs may share. */
export class Membership {
  streams: string[] = []
  readonly #link: RedisLink
  readonly #pattern: TopicPattern
  readonly #group: string
  readonly #autoCreate: boolean
  readonly #finder: StreamFinder
  readonly #warned = new Set<string>()
  #start = ORIGIN

  constructor(link: RedisLink, pattern: TopicPattern, group: string, autoCreate: boolean) {
    this.#link = link
    this.#pattern = pattern
    this.#group = group
    this.#autoCreate = autoCreate
    this.#finder = new StreamFinder(link, pattern)
  }

  /** True when it is time to `refresh`. */
  get isStale(): boolean {
    return this.#finder.isDue
  }

  /** Joins on every stream, or fails. Resolves to the settings that all members go by. */
  async establish(options: GroupOptions): Promise<GroupSettings> {
    const { isLiteral, text } = this.#pattern
    const streams = await this.#finder.find()
    const present = await Promise.all(streams.map((stream) => this.#exists(stream)))
    const missing = streams.filter((_, index) => !present[index])
    if (!this.#autoCreate && missing.length > 0) throw notCreated(missing.map((key) => this.#describe(key)))

    const write = !this.#autoCreate ? 'never' : isLiteral && missing.length > 0 ? 'always' : 'first'
    const { settings, isNew } = await settleSettings(this.#link, text, options, write)
    // Until its first stream appears, a group on a wildcard is only its settings.
    if (!this.#autoCreate && streams.length === 0 && isNew) throw notCreated([this.#describe(text)])
    this.#start = settings.start
    const start = isNew && options.from === 'new' ? '$' : settings.start
    const created = await Promise.all(missing.map((stream) => this.#create(stream, start)))
    this.streams = streams.filter((stream) => created[missing.indexOf(stream)] ?? true)
    return settings
  }

  /** Joins on streams that have appeared. With `recheck`, also on those that have lost the group. */
  async refresh(recheck = false): Promise<void> {
    const known = new Set(recheck ? [] : this.streams)
    const streams = await this.#finder.find()
    const joined = await Promise.all(streams.map((stream) => known.has(stream) || this.#joinLate(stream)))
    this.streams = streams.filter((_, index) => joined[index])
  }

  /** Under a wildcard, one stream that cannot be joined does not stop the work on the others. */
  async #joinLate(stream: string): Promise<boolean> {
    try {
      if (await this.#exists(stream)) return true
      if (!this.#autoCreate) throw notCreated([this.#describe(stream)])
      return await this.#create(stream, this.#start)
    } catch (error) {
      if (this.#pattern.isLiteral || !hasCode(error, 'not_found', 'denied')) throw error
      if (!this.#warned.has(stream)) {
        this.#link.settings.notify({ type: 'warning', message: `Leaving out ${stream}: ${error.message}` })
      }
      this.#warned.add(stream)
      return false
    }
  }

  async #exists(stream: string): Promise<boolean> {
    try {
      await this.#link.run(`read ${this.#describe(stream)}`, (client) => client.xpending(stream, this.#group))
      return true
    } catch (error) {
      if (hasCode(error, 'not_found')) return false
      throw error
    }
  }

  /** False when a stream that a wildcard found has gone since. */
  #create(stream: string, start: string): Promise<boolean> {
    const args = ['CREATE', stream, this.#group, start, ...(this.#pattern.isLiteral ? ['MKSTREAM'] : [])]
    return this.#link.run(`create ${this.#describe(stream)}`, async (client) => {
      try {
        await client.call('xgroup', args)
      } catch (error) {
        if (isRefusal(error, /requires the key to exist/)) return false
        if (isRefusal(error, /^NOPERM/)) throw mayNotCreate(this.#describe(stream))
        if (!isRefusal(error, /^BUSYGROUP/)) throw error
      }
      return true
    })
  }

  #describe(stream: string): string {
    return `group ${this.#group} on stream ${stream}`
  }
}

function mayNotCreate(what: string): HiveError {
  return new HiveError(
    'denied',
    `permission denied: ${what} does not exist, and this user cannot create it`,
    {
      hint: 'Have it created with `hivectl provision apply`, or ask for +xgroup|create.',
    },
  )
}
