# yaml-language-server: $schema=../schemas/config.schema.json
# An eventhive network's queen: it runs the hub, and hears what is sent to my-hive/queen/*.
#
#   hivectl serve hub --config eventhive-queen.yaml
#   hivectl listen 'my-hive/queen/*' --config eventhive-queen.yaml

connectors:
  my-hive:
    pubsub_type: fastapi
    input_channel: queen
    init: { host: 127.0.0.1, port: 8085, endpoint: /pubsub }
    # secret: "{{env.HIVE_SECRET}}" # the same for the queen and every worker

servers:
  my-hive:
    pubsub_type: fastapi
    create: always
    broadcast: false
    init: { host: 127.0.0.1, port: 8085, endpoint: /pubsub } # 0.0.0.0 admits other machines
