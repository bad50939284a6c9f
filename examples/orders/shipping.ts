import { defineHandler } from 'hivectl'
import { shop } from './events.js'

export const ship = defineHandler(shop.paid, { group: 'shipping', concurrency: 4 }, async ({ data, bus }) => {
  const { order } = data
  await bus.publish(shop.shipped, { order, parcel: `P-${order}` }, { id: `shipped-${order}` })
})
