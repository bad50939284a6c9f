// A small shop on a real nats-server: one group keeps up, one falls behind, one fails and one has no worker.

import { sleep } from '../../src/lib/async/timing.js'
import { storeWire } from '../../src/lib/bus/publish.js'
import { openBucket } from '../../src/lib/kv/open.js'
import { PoisonError } from '../../src/lib/worker/failures.js'
import { startWorker } from '../../src/lib/worker/worker.js'
import { startNats } from '../../test/support/brokers.js'
import { onEnd } from '../../test/support/cleanup.js'
import { connectionTo, message } from '../../test/support/connections.js'
import { addStream } from '../../test/support/jetstream.js'

const TICK = 100
/** Each topic's messages in a tick, on average, and the length of its wave in ticks. */
const TRAFFIC = {
  'orders.created': [4, 90],
  'orders.paid': [3, 130],
  'orders.cancelled': [0.4, 50],
  'emails.receipt': [1.5, 170],
  'emails.welcome': [0.3, 70],
  'stock.reserved': [6, 110],
}

/** Resolves to the broker's address. The shop runs until the clean-up. */
export async function openShop() {
  const { url } = await startNats({ jetstream: true })
  for (const name of ['orders', 'emails', 'stock']) await addStream(url, name.toUpperCase(), [`${name}.>`])
  const connection = await connectionTo(url)
  const work = (topic, group, handler, options) =>
    startWorker(connection, handler, { topic, group, ...options })
  const charge = ({ message }) => {
    const { id } = JSON.parse(Buffer.from(message.payload).toString())
    if (id % 89 === 0) throw new PoisonError(`card declined for order ${id}`)
  }
  await work('orders.created', 'billing', charge)
  await work('orders.>', 'analytics', () => {})
  await work('stock.>', 'warehouse', () => sleep(45))
  await work('orders.paid', 'shipping', () => {})
  await (await work('emails.>', 'mailer', () => {}, { drain: true })).done
  const settings = await openBucket(connection, 'settings', {})
  await settings.put('checkout.currency', Buffer.from('"EUR"'))

  let [tick, id] = [0, 1000]
  const timer = setInterval(() => {
    tick++
    for (const [topic, [mean, wave]] of Object.entries(TRAFFIC)) {
      const count = Math.floor(mean * (1 + 0.7 * Math.sin((tick / wave) * 2 * Math.PI)) + Math.random())
      for (let sent = 0; sent < count; sent++) {
        const order = { id: ++id, sku: `A-${id % 97}`, total: (id % 300) + 0.5, currency: 'EUR' }
        storeWire(connection, message(topic, JSON.stringify(order))).catch(() => {})
      }
    }
  }, TICK)
  onEnd(() => clearInterval(timer))
  return url
}
