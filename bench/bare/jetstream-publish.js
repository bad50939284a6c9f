import { jetstream } from '@nats-io/jetstream'
import { connect } from '@nats-io/transport-node'
import { linesOfStdin } from './lines.js'

const [servers, subject] = process.argv.slice(2)
const client = await connect({ servers })
const js = jetstream(client)
// One chunk of stdin, about 540 lines, is a window.
for await (const lines of linesOfStdin()) await Promise.all(lines.map((line) => js.publish(subject, line)))
await client.close()
