import * as z from 'zod'
import { defineEvent } from '../../src/lib/index.js'

export const order = (schema, more) => defineEvent({ name: 'orders.created', schema, ...more })
export const ORDER = z.object({
  id: z.int(),
  lines: z.array(z.object({ count: z.int().default(1) })).default([]),
})
export const accepts = (bus, data, topic = 'orders.created') =>
  bus.publish(topic, data).then(
    () => true,
    () => false,
  )
