import { stringify } from 'yaml'
import { tempFile } from '../../support/files.js'

/** An answer ends a search at once, so this only bounds a hang. */
export const SEEKER = { pubsub_type: 'fastapi', from_broadcast: 30 }

export const ANNOUNCED = { create: 'always', broadcast: true, init: { host: '0.0.0.0', port: 0 } }

/** The path of a config whose connector and server are both named hive. */
export function hiveConfig({ connector, server }) {
  const sections = { connectors: connector && { hive: connector }, servers: server && { hive: server } }
  return tempFile('eventhive.yaml', stringify(sections))
}

/** Runs `serve hub`. Its `url` is where the other machine reaches it. */
export async function serveOn(machine, server = ANNOUNCED, ...args) {
  const hub = await machine
    .hivectl('serve', 'hub', '--config', hiveConfig({ server }), ...args)
    .says(/^Listening.*\n/m)
  const url = /^Listening on (\S+)/m.exec(hub.stderr)[1].replace('127.0.0.1', machine.address)
  return Object.assign(hub, { url })
}

export function checkOn(machine, sections, ...args) {
  const probe = ['--json-data', '{}', '--timeout', '30s', '--json']
  return machine.hivectl('check', '--config', hiveConfig(sections), ...probe, ...args).ended
}
