# yaml-language-server: $schema=../../schemas/scenario.schema.json
#
#   hivectl test scenarios

name: an order is invoiced
broker: hub # needs nothing installed; nats and redis work too

services:
  # Put your own service here. It finds the broker in HIVECTL_URL.
  - name: billing
    run: hivectl listen orders.created | node billing.mjs | hivectl publish --records
    ready: Listening

stubs:
  - topic: prices.get
    reply: { price: 250, currency: EUR }

steps:
  - request:
      topic: prices.get
      data: { sku: A }
      reply: { currency: EUR }
      capture: { price: data.price }

  - publish:
      topic: orders.created
      data: { id: "{{run_id}}", quantity: 2, price: "{{price}}" }

  - expect:
      topic: invoices.created
      data: { order: "{{run_id}}", total: 500 }
      within: 30s

  - expect_none:
      topic: orders.failed
      within: 200ms
