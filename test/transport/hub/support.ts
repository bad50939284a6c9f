import { once } from 'node:events'
import { WebSocket } from 'ws'
import { startHub } from '../../../src/lib/transport/hub/server/start.js'
import { onEnd } from '../../support/cleanup.js'
import { freePort } from '../../support/ports.js'
import { until } from '../../support/until.js'

/** A hub in the test's own process, with what it has told in `warnings`. */
export async function hubInProcess(options = {}) {
  const warnings = []
  const settings = { port: await freePort(), warn: (text) => warnings.push(text), ...options }
  let hub = await startHub(settings)
  onEnd(() => hub.close())
  return {
    url: hub.url,
    port: hub.port,
    warnings,
    kill: () => hub.close(),
    async restart(changes = {}) {
      await hub.close()
      hub = await startHub({ ...settings, ...changes })
    },
  }
}

/** An open WebSocket, with the text of what it got in `frames`. */
export async function rawClient(url, options = {}) {
  const socket = new WebSocket(url, options)
  const frames = []
  socket.on('message', (frame) => frames.push(frame.toString()))
  onEnd(() => socket.terminate())
  await once(socket, 'open')
  socket.on('error', () => {})
  return Object.assign(socket, { frames })
}

/** Calls the hub as eventhive's client does. */
export async function eventhiveClient(url, options = {}) {
  const socket = await rawClient(url, options)
  const parsed = () => socket.frames.map((frame) => JSON.parse(frame))
  const notifications = () => parsed().flatMap(({ request }) => request?.arguments ?? [])
  let calls = 0
  return {
    socket,
    async call(method, args = {}) {
      const id = `call-${++calls}`
      socket.send(JSON.stringify({ request: { method, arguments: args, call_id: id }, response: null }))
      return (await until(() => parsed().find(({ response }) => response?.call_id === id))).response
    },
    /** The topic and data of all notifications, once there are at least `count`. */
    async heard(count) {
      await until(() => notifications().length >= count)
      return notifications().map(({ subscription, data }) => [subscription.topic, data])
    },
  }
}
