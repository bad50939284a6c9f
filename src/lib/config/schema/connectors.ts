import * as z from 'zod'
import { DIALECT_NAMES } from '../../dialect/load.js'
import { checkName } from '../../message/topic.js'
import { parseAddress } from '../../transport/address.js'
import { connectorInit } from './eventhive.js'
import { duration, parsedBy } from './units.js'

const text = (meaning: string) => z.string().min(1).optional().describe(meaning)
const oneOrMore = (item: z.ZodString) => z.union([item, z.array(item).min(1)])

const checkedUrl = parsedBy((url) => parseAddress(url) && url, 'is not the address of a broker')
const checkedTenant = parsedBy((tenant) => {
  checkName('tenant', tenant)
  return tenant
}, 'cannot be the name of a tenant')

const fields = z.strictObject({
  url: oneOrMore(z.string())
    .transform((urls, context) => checkedUrl([urls].flat().join(','), context))
    .optional()
    .describe(
      'The broker, or the servers of a NATS cluster. Leave it out to use the server of the same name',
    ),
  dialect: z
    .enum(DIALECT_NAMES)
    .optional()
    .describe('How topics are named and payloads wrapped. Default raw'),
  meta: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]))
    .optional()
    .describe("Fields for the envelope of every message, such as a CloudEvent's source"),
  namespace: z.string().optional().describe("autobus's namespace"),
  stream_per_event: z
    .boolean()
    .optional()
    .describe('lightbus keeps a stream for each event, not for each API'),
  secret: oneOrMore(z.string()).optional().describe('Seals and opens messages. Of several, the first seals'),
  secret_file: oneOrMore(z.string().min(1)).optional().describe('Files of secrets, one a line'),
  tenant: z.string().transform(checkedTenant).optional().describe('Prefixes every topic'),
  auto_create: z.boolean().optional().describe('Create what this file declares on first use. Default true'),

  user: text('User name'),
  password: text('Password'),
  token: text('Access token'),
  creds: text('NATS credentials file'),
  nkey: text('NATS nkey seed file'),
  tlsca: text('File of the TLS authority to trust'),
  tlscert: text('Certificate file for mutual TLS'),
  tlskey: text('Private key file for mutual TLS'),
  tlsfirst: z.boolean().optional().describe("Start TLS before the NATS server's greeting"),
  inbox_prefix: text('Where replies arrive'),
  js_domain: text('JetStream domain'),
  connection_name: text('The name that the broker lists'),
  connect_timeout: duration.optional().describe('How long one attempt to connect may take'),
  reconnect_wait: duration.optional().describe('The pause between attempts to reconnect'),
  max_reconnects: z.int().min(-1).optional().describe('Attempts after a lost connection; -1 for no limit'),
  ping_interval: duration.optional().describe('How often to probe for a dead link'),

  pubsub_type: z
    .enum(['fastapi', 'redis'])
    .optional()
    .describe("eventhive's form, in place of url: fastapi is the hub. Implies the eventhive dialect"),
  init: connectorInit.optional().describe('With pubsub_type: where the broker is'),
  input_channel: z
    .string()
    .nullish()
    .describe('With pubsub_type: the receiver that eventhive programs listen as'),
  from_broadcast: z
    .union([z.boolean(), duration])
    .optional()
    .describe(
      "In place of init: find the hub that has this connector's name by mDNS. true looks for 5s, or give a duration",
    ),
})

export const connectors = z
  .record(z.string(), fields.superRefine(checkCombination))
  .describe('Broker addresses with their credentials, dialect and secret, by name')

export type ConnectorSection = z.output<typeof fields>

function checkCombination(connector: ConnectorSection, context: z.RefinementCtx): void {
  const refuse = (key: keyof ConnectorSection, message: string, hint: string): void => {
    if (connector[key] !== undefined)
      context.addIssue({ code: 'custom', path: [key], message, params: { hint } })
  }
  if (connector.pubsub_type) {
    refuse('url', 'cannot stand beside pubsub_type', 'Keep url, with dialect: eventhive, or use init.')
    if (connector.pubsub_type === 'redis' && connector.from_broadcast)
      refuse('from_broadcast', 'finds only hubs', "Give Redis's address in init.")
  } else {
    for (const key of ['init', 'from_broadcast'] as const) {
      refuse(key, 'needs pubsub_type', 'Add pubsub_type: fastapi or redis, or use url.')
    }
  }
  if (!connector.tlskey) refuse('tlscert', 'needs its private key', 'Add tlskey.')
  if (!connector.tlscert) refuse('tlskey', 'needs its certificate', 'Add tlscert.')
}
