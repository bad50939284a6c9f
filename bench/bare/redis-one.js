import { Redis } from 'ioredis'

const [url, channel, body] = process.argv.slice(2)
const client = new Redis(url)
await client.publish(channel, body)
client.disconnect()
