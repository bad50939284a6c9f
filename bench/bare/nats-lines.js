import { connect } from '@nats-io/transport-node'
import { linesOfStdin } from './lines.js'

const [servers, subject] = process.argv.slice(2)
const client = await connect({ servers })
for await (const lines of linesOfStdin()) {
  for (const line of lines) client.publish(subject, line)
  await client.flush()
}
await client.close()
