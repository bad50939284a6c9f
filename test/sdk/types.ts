// Never run: types.test.ts type-checks it.
import { expectTypeOf } from 'vitest'
import * as z from 'zod'
import {
  type Bus,
  type DataOf,
  defineApi,
  defineEvent,
  publishAfter,
  serializers,
} from '../../src/lib/index.js'

declare const bus: Bus

const shop = defineApi('shop', {
  created: defineEvent({
    name: 'created',
    schema: z.object({ id: z.int(), currency: z.string().default('EUR') }),
  }),
  price: defineEvent({
    name: 'price',
    schema: z.string(),
    reply: z.string().transform(Number),
    serializer: serializers.text,
  }),
  zipped: defineEvent({ name: 'zipped', schema: z.object({ id: z.int() }), serializer: serializers.gzip() }),
  photo: defineEvent({ name: 'photo', serializer: serializers.bytes }),
  named: defineEvent<{ id: number }>({ name: 'named', schema: { type: 'object' } }),
  loose: defineEvent({ name: 'loose' }),
})

expectTypeOf<DataOf<typeof shop.created>>().toEqualTypeOf<{ id: number; currency: string }>()
expectTypeOf<DataOf<typeof shop.zipped>>().toEqualTypeOf<{ id: number }>()
expectTypeOf<DataOf<typeof shop.photo>>().toEqualTypeOf<Uint8Array>()
expectTypeOf<DataOf<typeof shop.named>>().toEqualTypeOf<{ id: number }>()
expectTypeOf<DataOf<typeof shop.loose>>().toBeUnknown()

await bus.provision([shop, shop.created])
await bus.publish(shop.created, { id: 1 })
await bus.publish('any.topic', { anything: true })
// @ts-expect-error
await bus.publish(shop.created, { id: '1' })
// @ts-expect-error
await bus.publish(shop.photo, 'text')
for await (const { data } of await bus.listen(shop.created)) expectTypeOf(data.currency).toBeString()
for await (const { data } of await bus.replay('any.topic')) expectTypeOf(data).toBeUnknown()

expectTypeOf((await bus.request(shop.price, 'A')).data).toBeNumber()
await bus.reply(shop.price, async ({ data }) => data.trim())
expectTypeOf((await bus.request(shop.photo, new Uint8Array())).data).toEqualTypeOf<Uint8Array>()
await bus.reply('any.topic', () => {})
// @ts-expect-error
await bus.reply(shop.price, () => 5)

expectTypeOf(publishAfter(bus, shop.created, async (id: number) => ({ id, isNew: true }))).toEqualTypeOf<
  (id: number) => Promise<{ id: number; isNew: boolean }>
>()
publishAfter(
  bus,
  shop.created,
  (text: string) => text.length,
  (id) => ({ id }),
)
// @ts-expect-error
publishAfter(bus, shop.created, () => 'text')

class Money {
  cents = 0n
}
serializers.jsonWith({
  name: 'Money',
  type: Money,
  encode: (money) => money.cents,
  decode: (cents: bigint) => Object.assign(new Money(), { cents }),
})
