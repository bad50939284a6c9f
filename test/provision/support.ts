import { Connection } from '../../src/lib/bus/connection.js'
import { configSchema } from '../../src/lib/config/schema/index.js'
import { parseYamlFile } from '../../src/lib/config/yaml/read.js'
import { applyTopology } from '../../src/lib/provision/apply.js'
import { expandTopology } from '../../src/lib/provision/declarations/expand.js'
import { planTopology } from '../../src/lib/provision/plan.js'
import { labelOf } from '../../src/lib/transport/admin.js'
import { startNats } from '../support/brokers.js'
import { onEnd } from '../support/cleanup.js'
import { connectionTo } from '../support/connections.js'
import { apiTo } from '../support/jetstream.js'

export function configOf(yaml) {
  return parseYamlFile(yaml, 'hivectl.yaml', { schema: configSchema })
}

export function topologyOf(yaml) {
  return expandTopology(configOf(yaml).value)
}

/** Plans and applies YAML on a connection of its own. `changes` gives the plan as `update stream ORDERS`. */
export async function provisioner(url, connector) {
  const connection = await connectionTo(url, connector)
  const plan = (yaml, options) => planTopology(connection, topologyOf(yaml), options)
  return {
    url,
    connection,
    plan,
    apply: (yaml, options) => applyTopology(connection, topologyOf(yaml), options),
    changes: async (yaml, options) =>
      (await plan(yaml, options)).changes.map(({ action, resource }) => `${action} ${labelOf(resource)}`),
  }
}

/** A provisioner on a new JetStream server, with the bare API to look at it independently. */
export async function jetStream(options) {
  const { url } = await startNats({ jetstream: true, ...options })
  const api = await apiTo(url)
  return {
    ...(await provisioner(url)),
    api,
    stream: (name) => api.find(`STREAM.INFO.${name}`),
    consumer: (stream, name) => api.find(`CONSUMER.INFO.${stream}.${name}`),
    async store(...topics) {
      for (const topic of topics) await api.request(topic, 'x')
    },
  }
}

/** A connection whose config is `yaml`, with what it has told in `notices`. */
export async function configured(url, yaml, connector) {
  const notices = []
  const connection = await Connection.open(
    { url, ...connector },
    (notice) => notices.push(notice),
    configOf(yaml),
  )
  onEnd(() => connection.close())
  return Object.assign(connection, { notices })
}
