import { Redis } from 'ioredis'
import { linesOfStdin } from './lines.js'

const [url, channel] = process.argv.slice(2)
const client = new Redis(url)
for await (const lines of linesOfStdin()) {
  const pipeline = client.pipeline()
  for (const line of lines) pipeline.publish(channel, line)
  await pipeline.exec()
}
client.disconnect()
