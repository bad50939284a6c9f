import { inBatches } from '../../../async/batches.js'
import type { TopicPattern } from '../../../message/topic.js'
import { shellCommand, shellScript } from '../../../process/shell.js'
import type { Activity, PageRequest } from '../../activity.js'
import { type Admin, type Found, type Layout, labelOf, type Resource, type Step } from '../../admin.js'
import type { StoredMessage } from '../../store.js'
import type { Topology } from '../../topology.js'
import { bucketKeys } from '../buckets/layout.js'
import { bucketNames } from '../buckets/settings.js'
import type { RedisLink } from '../link.js'
import { isRefusal } from '../replies.js'
import { patternKeys } from '../store/layout.js'
import { scanKeys } from '../store/streams.js'
import { activityOf, pageOf } from './activity.js'
import { commandsFor } from './commands.js'
import { foundBucket, foundGroups, foundStream, foundWildcardGroup, groupInKey } from './found.js'
import { isTopic, layoutOn } from './layout.js'

export class RedisAdmin implements Admin {
  readonly #link: RedisLink

  constructor(link: RedisLink) {
    this.#link = link
  }

  layout(topology: Topology): Promise<Layout> {
    return layoutOn(this.#link, topology)
  }

  async list(stream?: string): Promise<Found[]> {
    if (stream !== undefined) return this.#withGroups(stream)
    const streams = await scanKeys(this.#link, 'list the streams', '*', 'stream')
    const keys = streams.filter((key) => !key.startsWith(bucketKeys('').changes))
    const records = await scanKeys(this.#link, 'list the groups', patternKeys('*', '*').settings, 'string')
    const onWildcards = records
      .flatMap((key) => groupInKey(key) ?? [])
      .filter((group) => !isTopic(group.stream))
    const found = [
      ...(await inBatches(keys, (key) => this.#withGroups(key))).flat(),
      ...(await inBatches(onWildcards, (group) => foundWildcardGroup(this.#link, group.stream, group.name))),
      ...(await inBatches(await bucketNames(this.#link), (name) => foundBucket(this.#link, name))),
    ]
    return found.filter((resource) => resource !== undefined)
  }

  async find(resource: Resource): Promise<Found | undefined> {
    if (resource.kind === 'bucket') return foundBucket(this.#link, resource.name)
    if (resource.kind === 'stream') return foundStream(this.#link, resource.name)
    if (!isTopic(resource.stream)) return foundWildcardGroup(this.#link, resource.stream, resource.name)
    return (await foundGroups(this.#link, resource.stream)).find(({ name }) => name === resource.name)
  }

  isFixed(): boolean {
    return false
  }

  objections(): string[] {
    return []
  }

  async perform(step: Step): Promise<void> {
    const commands = await commandsFor(this.#link, step)
    await this.#link.run(`${step.action} ${labelOf(step.resource)}`, async (client) => {
      for (const [name = '', ...args] of commands) {
        try {
          await client.call(name, args)
        } catch (error) {
          // Someone else has created it, or deleted it. A stream's scaffold still has to go.
          if (!isRefusal(error, /^BUSYGROUP|requires the key to exist/)) throw error
          if (step.action === 'create' && step.resource.kind === 'group') return
        }
      }
    })
  }

  async script(steps: readonly Step[]): Promise<string> {
    const commands = (await inBatches(steps, (step) => commandsFor(this.#link, step))).flat()
    const lines = commands.map((words) => `redis-cli -e "$@" ${shellCommand(...words)}`)
    return shellScript(["# The script's arguments go to redis-cli, such as: -u redis://HOST:PORT", ...lines])
  }

  async purge(stream: string, pattern?: TopicPattern): Promise<number> {
    if (pattern && !pattern.matches(stream)) return 0
    return this.#link.run(`purge ${stream}`, (client) => client.xtrim(stream, 'MAXLEN', 0))
  }

  activity(patterns: readonly TopicPattern[]): Promise<Activity> {
    return activityOf(this.#link, patterns)
  }

  async page(stream: string, pattern: TopicPattern, request: PageRequest): Promise<StoredMessage[]> {
    return pattern.matches(stream) ? pageOf(this.#link, stream, request) : []
  }

  async #withGroups(key: string): Promise<Found[]> {
    const stream = await foundStream(this.#link, key)
    return stream ? [stream, ...(await foundGroups(this.#link, key, stream.state))] : []
  }
}
