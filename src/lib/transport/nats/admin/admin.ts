import type { ConsumerInfo, StreamInfo } from '@nats-io/jetstream'
import type { ServerInfo } from '@nats-io/transport-node'
import { inBatches } from '../../../async/batches.js'
import { hasCode } from '../../../errors.js'
import type { TopicPattern } from '../../../message/topic.js'
import { shellScript } from '../../../process/shell.js'
import type { Activity, PageRequest } from '../../activity.js'
import type { Admin, Difference, Found, Layout, Resource, Step } from '../../admin.js'
import { connectionClosed } from '../../failures.js'
import type { StoredMessage } from '../../store.js'
import { BROKER_NAME, type Topology } from '../../topology.js'
import { JetStreamApi } from '../api.js'
import type { NatsLink } from '../link.js'
import { isAtLeast, isFixedOn, objectionsOf } from './abilities.js'
import { activityOf } from './activity.js'
import { foundGroup, foundStream } from './found.js'
import { resourcesOf } from './layout.js'
import { pageOf } from './page.js'
import { commandFor } from './script.js'
import { newConfig, streamOf, updatedConfig, type WireConfig } from './wire.js'

export class NatsAdmin implements Admin {
  readonly #api: JetStreamApi

  constructor(link: NatsLink) {
    this.#api = new JetStreamApi(link)
  }

  async layout(topology: Topology): Promise<Layout> {
    return { resources: resourcesOf(topology), unsupported: [] }
  }

  async list(stream?: string): Promise<Found[]> {
    // Such a name would make another subject of the request, or none.
    if (stream !== undefined && !BROKER_NAME.test(stream)) return []
    const infos =
      stream === undefined
        ? await this.#api.list<StreamInfo>('STREAM.LIST', 'streams')
        : [await this.#api.find<StreamInfo>(`STREAM.INFO.${stream}`)].filter((info) => info !== undefined)
    return (await inBatches(infos, (info) => this.#withGroups(info))).flat()
  }

  async find(resource: Resource): Promise<Found | undefined> {
    const info = await this.#api.find<StreamInfo | ConsumerInfo>(operation('INFO', resource))
    return info && ('stream_name' in info ? foundGroup(info) : foundStream(info))
  }

  isFixed(found: Found, difference: Difference): boolean {
    return isFixedOn(this.#server, found, difference)
  }

  objections(resource: Resource, sent: readonly string[]): string[] {
    // The servers of another domain are not the ones that this connection's greeting counts.
    const { jsDomain } = this.#api.link.settings
    const isRemote = jsDomain !== undefined && jsDomain !== (this.#server as { domain?: string }).domain
    return objectionsOf(isRemote ? { ...this.#server, jetstream: false } : this.#server, resource, sent)
  }

  async perform(step: Step): Promise<void> {
    const { action, resource } = step
    const config = await this.#configAfter(step)
    if (!config) {
      await this.#api.find(operation('DELETE', resource))
    } else if (resource.kind === 'group') {
      // Newer servers can be told never to turn a creation into an update, or the reverse.
      const intent = isAtLeast(this.#server, 10) && { action }
      await this.#api.call(operation('DURABLE.CREATE', resource), {
        stream_name: resource.stream,
        config,
        ...intent,
      })
    } else {
      await this.#api.call(operation(action.toUpperCase(), resource), config)
    }
  }

  async script(steps: readonly Step[]): Promise<string> {
    const { jsDomain } = this.#api.link.settings
    const commands = await inBatches(steps, async (step) =>
      commandFor(step, await this.#configAfter(step), jsDomain),
    )
    return shellScript([
      '# nats takes the server and the login from its context, or from NATS_URL and the like.',
      ...commands,
    ])
  }

  async purge(stream: string, pattern?: TopicPattern): Promise<number> {
    const answer = await this.#api.call<{ purged: number }>(
      `STREAM.PURGE.${stream}`,
      pattern && { filter: pattern.text },
    )
    return answer.purged
  }

  activity(patterns: readonly TopicPattern[], within: TopicPattern): Promise<Activity> {
    return activityOf(this.#api, patterns, within)
  }

  page(stream: string, pattern: TopicPattern, request: PageRequest): Promise<StoredMessage[]> {
    return pageOf(this.#api, stream, pattern, request)
  }

  get #server(): ServerInfo {
    const { client, label } = this.#api.link
    if (!client.info) throw connectionClosed(label)
    return client.info
  }

  async #configAfter({ action, resource }: Step): Promise<WireConfig | undefined> {
    if (action === 'delete') return undefined
    if (action === 'create') return newConfig(resource)
    const { config } = await this.#api.call<{ config: WireConfig }>(operation('INFO', resource))
    return updatedConfig(config, resource)
  }

  async #withGroups(info: StreamInfo): Promise<Found[]> {
    const stream = foundStream(info)
    if (stream.kind === 'bucket' || info.state.consumer_count === 0) return [stream]
    try {
      const consumers = await this.#api.list<ConsumerInfo>(`CONSUMER.LIST.${stream.name}`, 'consumers')
      return [stream, ...consumers.map(foundGroup)]
    } catch (error) {
      // The stream was deleted after it was listed.
      if (hasCode(error, 'not_found')) return []
      throw error
    }
  }
}

function operation(verb: string, resource: Resource): string {
  const stream = streamOf(resource)
  return resource.kind === 'group'
    ? `CONSUMER.${verb}.${stream}.${resource.name}`
    : `STREAM.${verb}.${stream}`
}
