import { connect } from '@nats-io/transport-node'

const [servers, subject, body] = process.argv.slice(2)
const client = await connect({ servers })
client.publish(subject, body)
await client.flush()
await client.close()
