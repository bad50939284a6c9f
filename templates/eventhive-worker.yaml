# yaml-language-server: $schema=../schemas/config.schema.json
# An eventhive network's worker: it joins the queen's hub, and hears what is sent to my-hive/worker/*.
#
#   hivectl listen 'my-hive/worker/*' --config eventhive-worker.yaml
#   hivectl publish my-hive/queen/done '{"job":7}' --config eventhive-worker.yaml

connectors:
  my-hive:
    pubsub_type: fastapi
    input_channel: worker
    init: { host: 127.0.0.1, port: 8085, endpoint: /pubsub } # where the queen is
    # secret: "{{env.HIVE_SECRET}}" # the same for the queen and every worker
