# yaml-language-server: $schema=../schemas/config.schema.json
# The built-in hub, with sealed messages. It needs no broker to be installed:
#
#   hivectl check --config hub.yaml --secret demo --json-data '{"hello":"world"}'
#
# The hub takes any free port. Add --var port=8085 so that other programs can find it.

connectors:
  local: # has no url, so it uses the server of the same name
    secret: "{secret}" # from --secret, --secret-file or HIVECTL_SECRET

servers:
  local:
    create: needed
    init:
      host: 127.0.0.1
      port: "{{#port}}{{port}}{{/port}}{{^port}}0{{/port}}"
