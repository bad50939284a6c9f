import { jetstream, jetstreamManager } from '@nats-io/jetstream'
import { connect } from '@nats-io/transport-node'

const [servers, group, count, batch] = process.argv.slice(2)
const client = await connect({ servers })
await (await jetstreamManager(client)).consumers.add('BENCH', { durable_name: group, ack_policy: 'explicit' })
const consumer = await jetstream(client).consumers.get('BENCH', group)
let handled = 0
for await (const message of await consumer.consume({ max_messages: Number(batch) })) {
  message.json()
  if (++handled < Number(count)) {
    message.ack()
    continue
  }
  await message.ackAck()
  break
}
console.log(handled)
await client.close()
