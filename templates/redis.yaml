# yaml-language-server: $schema=../schemas/config.schema.json
# Redis. Live messages go through Pub/Sub, and those sent with --persistent through Streams.
#
#   hivectl serve redis --config redis.yaml    # a throwaway server that holds all of it
#   hivectl publish orders.created '{"id":7}' --persistent --config redis.yaml
#   hivectl work orders.created --group billing --config redis.yaml -- cat

connectors:
  default:
    url: redis://127.0.0.1:6379
    # password: "{{env.REDIS_PASSWORD}}"
    # secret: "{{env.BUS_KEY}}" # seals every message; `hivectl keygen` makes one

streams:
  ORDERS:
    subjects: [orders.created]
    consumers:
      billing:
        ack_wait: 30s
        dead_letter: true

buckets:
  locks:
    ttl: 10m
