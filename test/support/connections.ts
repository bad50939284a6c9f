import { Connection } from '../../src/lib/bus/connection.js'
import { TopicPattern } from '../../src/lib/message/topic.js'
import { openTransport } from '../../src/lib/transport/open.js'
import { onEnd } from './cleanup.js'
import { until } from './until.js'

/** An open transport, with what it has told in `notices`. */
export async function transportTo(url, options = {}) {
  const notices = []
  const transport = await openTransport({ url, reconnectWait: 50, ...options }, (notice) =>
    notices.push(notice),
  )
  onEnd(() => transport.close())
  return Object.assign(transport, { notices })
}

/** An open connection, with what it has told in `notices`. */
export async function connectionTo(url, connector = {}) {
  const notices = []
  const connection = await Connection.open({ url, reconnectWait: 50, ...connector }, (notice) =>
    notices.push(notice),
  )
  onEnd(() => connection.close())
  return Object.assign(connection, { notices })
}

/** Subscribes, and gathers what comes in `messages` and `failures`. */
export async function collect(transport, topic, { group, separator } = {}) {
  const messages = []
  const failures = []
  const receiver = { message: (message) => messages.push(message), fail: (error) => failures.push(error) }
  const subscription = await transport.subscribe(new TopicPattern(topic, separator), receiver, group)
  return {
    messages,
    failures,
    close: () => subscription.close(),
    /** All that has come, once that is at least `count`. */
    first: (count) => until(() => messages.length >= count && messages, `${count} messages on ${topic}`),
  }
}

export function message(topic, payload = '', fields = {}) {
  return { topic, payload: Buffer.from(payload), ...fields }
}

export function textOf({ payload }) {
  return Buffer.from(payload).toString()
}
