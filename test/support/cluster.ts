import { startNats } from './brokers.js'
import { apiTo } from './jetstream.js'
import { freePort } from './ports.js'
import { until } from './until.js'

/** Three JetStream servers, once they can place a stream on all three. */
export async function startCluster({ binary } = {}) {
  const ports = new Set()
  while (ports.size < 3) ports.add(await freePort())
  const routes = [...ports].map((port) => `"nats://127.0.0.1:${port}"`)
  const servers = await Promise.all(
    [...ports].map((port) => {
      const config = `server_name: n${port}\ncluster { name: test, listen: "127.0.0.1:${port}", routes: [${routes}] }`
      return startNats({ binary, jetstream: true, config })
    }),
  )
  await until(() =>
    servers.some(({ process }) => /new JetStream cluster metadata leader/.test(process.stderr)),
  )
  const api = await apiTo(servers[0].url)
  const probe = { name: 'probe', storage: 'memory', num_replicas: 3 }
  await until(() => api.call('STREAM.CREATE.probe', probe).catch(() => false), 'room for three replicas')
  await api.call('STREAM.DELETE.probe')
  return { servers, api }
}
