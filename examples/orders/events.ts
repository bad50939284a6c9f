import { defineApi, defineEvent } from 'hivectl'
import * as z from 'zod'

export const shop = defineApi('shop', {
  placed: defineEvent({
    name: 'order.placed',
    description: 'A customer has ordered',
    schema: z.object({ order: z.int(), sku: z.string(), quantity: z.int().positive().default(1) }),
  }),
  paid: defineEvent({
    name: 'order.paid',
    description: 'The money for an order has come in',
    schema: z.object({ order: z.int(), cents: z.int() }),
  }),
  shipped: defineEvent({
    name: 'order.shipped',
    description: 'An order has left the warehouse',
    schema: z.object({ order: z.int(), parcel: z.string() }),
  }),
})
