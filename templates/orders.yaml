# yaml-language-server: $schema=../schemas/config.schema.json
# Order processing: orders come in, and billing and shipping each get their own copy.
#   hivectl provision plan --config orders.yaml --url nats://127.0.0.1:4222
#   hivectl provision apply --config orders.yaml --url nats://127.0.0.1:4222
defaults:
  storage: file
  replicas: 1 # 3 on a cluster
  duplicate_window: 2m
  consumers:
    ack_wait: 30s
    dead_letter: true

streams:
  ORDERS:
    description: What happens to each order
    subjects: [orders.>]
    max_age: 14d
    consumers:
      billing:
        filter_subject: orders.created
      shipping:
        filter_subject: orders.paid
        ack_wait: 2m
  INVOICES:
    description: What billing has issued
    subjects: [invoices.>]
    max_age: 90d
    consumers:
      mailer:
        filter_subject: invoices.created

buckets:
  order-status:
    description: The latest states of each order
    history: 5
  locks:
    ttl: 10m

# Each service logs in with its role's name, and can do this and nothing else.
#   hivectl provision permissions --config orders.yaml --passwords secrets > users.conf
roles:
  shop:
    publish: [orders.created]
    request: [prices.get]
    read_buckets: [order-status]
  pricing:
    reply: [prices.get]
  billing:
    consume: [ORDERS/billing]
    publish: [invoices.>, orders.paid]
    write_buckets: [locks, order-status]
  shipping:
    consume: [ORDERS/shipping]
    publish: [orders.shipped]
    write_buckets: [order-status]
  mailer:
    consume: [INVOICES/mailer]
  audit:
    subscribe: [orders.>, invoices.>]
    read_streams: [ORDERS, INVOICES]
