// A user's program. The packaging tests type-check it, and run it, against the installed package.
import { connect, type DataOf, defineApi, defineEvent, defineHandler, HiveError, serializers } from 'hivectl'

const shop = defineApi('shop', {
  ordered: defineEvent<{ id: number; at: Date }>({
    name: 'ordered',
    schema: { type: 'object', required: ['id'] },
  }),
  shout: defineEvent({ name: 'shout', serializer: serializers.gzip(serializers.text), persistent: false }),
})

await using bus = await connect({ url: process.argv[2] })
await bus.provision(shop)
const orders = await bus.listen(shop.ordered)
await bus.publish(shop.ordered, { id: 7, at: new Date(0) })
for await (const message of orders) {
  const order: DataOf<typeof shop.ordered> = message.data
  console.log(message.topic, order.id, order.at.getUTCFullYear())
  break
}

await bus.reply(shop.shout, ({ data }) => data.toUpperCase())
const answer: string = (await bus.request(shop.shout, 'hello', { timeout: 30_000 })).data
console.log(answer)

const elsewhere = new URL('double.js', import.meta.url)
await bus.work({
  group: 'sums',
  persistent: false,
  handlers: [
    defineHandler('in.thread', { thread: elsewhere }),
    defineHandler('in.process', { process: elsewhere }),
  ],
})
for (const topic of ['in.thread', 'in.process'])
  console.log((await bus.request(topic, 21, { timeout: 30_000 })).data)

// @ts-expect-error: the id is missing.
await bus.publish(shop.ordered, { at: new Date(0) }).catch((error: unknown) => {
  if (error instanceof HiveError) console.log(error.code)
})
