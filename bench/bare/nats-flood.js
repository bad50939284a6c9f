// Publishes at a steady rate over many topics, and prints how many seconds that took.
import { setTimeout } from 'node:timers/promises'
import { connect } from '@nats-io/transport-node'

const [url, payload, ...numbers] = process.argv.slice(2)
const [total, rate, topicCount] = numbers.map(Number)
const topics = Array.from({ length: topicCount }, (_, index) => `bench.shop${index % 100}.item${index}`)
const bytes = Buffer.from(payload)
const client = await connect({ servers: url })
const started = performance.now()
for (let sent = 0; sent < total; await setTimeout(2)) {
  const due = Math.min(((performance.now() - started) / 1000) * rate, total)
  while (sent < due) client.publish(topics[sent++ % topicCount], bytes)
}
await client.drain()
console.log((performance.now() - started) / 1000)
