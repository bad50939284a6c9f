import { defineHandler, PoisonError } from 'hivectl'
import { shop } from './events.js'

const CENTS = new Map([
  ['honey', 850],
  ['wax', 300],
])

export { shop }

export const charge = defineHandler(shop.placed, { group: 'billing' }, async ({ data, bus }) => {
  const price = CENTS.get(data.sku)
  if (price === undefined) throw new PoisonError(`${data.sku} is not for sale`)
  // With an id, the broker stores the event once even if this handler runs twice.
  await bus.publish(
    shop.paid,
    { order: data.order, cents: price * data.quantity },
    { id: `paid-${data.order}` },
  )
})
