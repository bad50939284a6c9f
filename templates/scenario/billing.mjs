// A small service. It reads orders as records, one a line, and writes the event that each one leads to.
import { createInterface } from 'node:readline'

for await (const line of createInterface({ input: process.stdin })) {
  const { id, quantity, price } = JSON.parse(line).data ?? {}
  const total = quantity * price
  const event =
    total > 0
      ? { topic: 'invoices.created', data: { order: id, total } }
      : { topic: 'orders.failed', data: { order: id, reason: 'it needs a quantity and a price' } }
  console.log(JSON.stringify(event))
}
