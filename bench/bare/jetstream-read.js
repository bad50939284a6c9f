import { jetstream } from '@nats-io/jetstream'
import { connect } from '@nats-io/transport-node'

const [servers, stream] = process.argv.slice(2)
const client = await connect({ servers })
const consumer = await jetstream(client).consumers.get(stream)
let count = 0
for await (const message of await consumer.consume({ max_messages: 5000 })) {
  count++
  if (message.info.pending === 0) break
}
console.log(count)
await client.close()
