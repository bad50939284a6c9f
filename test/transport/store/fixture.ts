import { TopicPattern } from '../../../src/lib/message/topic.js'
import { need } from '../../../src/lib/transport/capabilities.js'
import { onEnd } from '../../support/cleanup.js'
import { message, textOf, transportTo } from '../../support/connections.js'
import { until } from '../../support/until.js'

/** An acknowledgement wait that no test outlasts, and one that tests wait out. */
export const LONG = 600_000
export const SHORT = 400

/** Bytes and headers that a careless store would change. */
export const AWKWARD = message('jobs.a', [0x00, 0xff, 0x0a, 0x80], {
  headers: { Trace: ['a', 'b'], 'lower-case': ['é: 1'], 'Nats-Msg-Id': ['awkward'] },
  replyTo: '_INBOX.answers',
})

/** A new broker that stores `jobs.>`, and a first client of it. */
export async function startStore(harness) {
  const broker = await harness.start()
  await harness.capture?.(broker, 'jobs.>')
  return { broker, ...(await clientOf(broker)) }
}

export async function clientOf(broker, options) {
  const transport = await transportTo(broker.url, options)
  const store = await need(transport, 'store')({ autoCreate: true })
  return {
    transport,
    store,
    /** Stores one message for each text, and resolves to their receipts. */
    put: (topic, ...texts) => store.append(texts.map((text) => message(topic, text))),
    async read(topic, range) {
      return gather(await store.read(new TopicPattern(topic), range))
    },
    async join(topic, options) {
      const defaults = { name: 'billing', ackWait: LONG, maxUnacked: 1000 }
      const group = await store.join(new TopicPattern(topic), { ...defaults, ...options })
      onEnd(() => group.close().catch(() => {}))
      return group
    },
    async letters(topic, group = 'billing') {
      const shelf = await store.deadLetters(new TopicPattern(topic), group)
      return { shelf, all: await gather(shelf.list()) }
    },
  }
}

export async function gather(batches) {
  const all = []
  for await (const batch of batches) all.push(...batch)
  return all
}

/** Fetches until exactly `count` deliveries have come. */
export async function take(group, count = 1) {
  const taken = []
  const { signal } = new AbortController()
  await until(
    async () => taken.push(...(await group.fetch(count - taken.length, signal))) >= count,
    () => `${count} deliveries, having ${JSON.stringify(texts(taken))}`,
  )
  return taken
}

/** What one brief fetch brings. */
export function peek(group) {
  return group.fetch(100, AbortSignal.timeout(100))
}

/** Acknowledges all that comes until the group is drained, and resolves to those deliveries. */
export async function drain(group) {
  const taken = []
  await until(async () => {
    if (await group.isDrained()) return true
    const deliveries = await peek(group)
    taken.push(...deliveries)
    await ackAll(deliveries)
  }, 'the group to drain')
  return taken
}

export function ackAll(deliveries) {
  return Promise.all(deliveries.map((delivery) => delivery.ack()))
}

/** The payloads of messages, deliveries or dead letters. */
export function texts(items) {
  return items.map((item) => textOf(item.message ?? item))
}

/** What a store must keep of a message, in a form that compares across stores. */
export function essence({ topic, payload, headers, replyTo }) {
  return { topic, payload: [...payload], headers: { ...headers }, replyTo: replyTo || undefined }
}

export function numbered(count) {
  return Array.from({ length: count }, (_, index) => `${index}`)
}

/** A time that is later than every message stored so far, and no later than the next. */
export async function timeBetween() {
  const time = Date.now() + 2
  await until(() => Date.now() > time)
  return time
}
