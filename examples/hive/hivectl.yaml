# Both programs read this file. Python's eventhive takes the same form.
connectors:
  my-hive:
    pubsub_type: fastapi
    input_channel: "{receiver}"
    init: { host: 127.0.0.1, port: "{{port}}" }
