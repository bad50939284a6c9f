# yaml-language-server: $schema=../schemas/config.schema.json
# The streams and buckets of an Rqueue deployment on JetStream, for an account in which the
# application may create nothing. Put your own queues under `queues`.
#   hivectl provision apply --config rqueue.yaml --url nats://127.0.0.1:4222
naming:
  stream_prefix: rqueue-js-
  subject_prefix: rqueue.js.
  dlq_suffix: -dlq

defaults:
  storage: file
  replicas: 1 # 3 on a cluster
  max_age: 14d
  duplicate_window: 2m

queues:
  emails:
    priorities: [high, low]
    dead_letter: true
  orders:
    dead_letter: true

buckets:
  rqueue-queue-config: { ttl: unlimited }
  rqueue-message-metadata: { ttl: unlimited }
  rqueue-jobs: { ttl: 7d }
  rqueue-locks: { ttl: 10m }
  rqueue-workers: { ttl: 5m }
  rqueue-worker-heartbeats: { ttl: 1h }
