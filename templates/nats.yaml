# yaml-language-server: $schema=../schemas/config.schema.json
# NATS with JetStream. What is declared here is created on first use.
#
#   hivectl serve nats --config nats.yaml      # a throwaway server that holds all of it
#   hivectl publish orders.created '{"id":7}' --persistent --config nats.yaml
#   hivectl work orders.created --group billing --config nats.yaml -- cat

connectors:
  default:
    url: nats://127.0.0.1:4222
    # creds: ./app.creds
    # secret: "{{env.BUS_KEY}}" # seals every message; `hivectl keygen` makes one

streams:
  ORDERS:
    subjects: [orders.>]
    max_age: 14d
    consumers:
      billing:
        filter_subject: orders.created
        ack_wait: 30s
        dead_letter: true

buckets:
  locks:
    ttl: 10m
