// What eventhive's own config files hold.
import * as z from 'zod'
import { duration } from './units.js'

export const eventhive = z
  .strictObject({
    metadata_key: z.string().min(1).optional().describe('The key that holds metadata. Default __eventhive__'),
    remove_metadata: z.boolean().optional().describe('Send no metadata'),
    channel_separator: z
      .string()
      .min(1)
      .optional()
      .describe('Between network, receiver and event. Default /'),
  })
  .describe('Settings of the eventhive dialect')

export const hubInit = z.strictObject({
  host: z
    .string()
    .regex(/^[\w.-]+$|^\[?[\da-f:.]+\]?$/i, 'must be a host name or an IP address, with no scheme or path')
    .optional()
    .describe('A host name or an IP address. Default 127.0.0.1'),
  port: z
    .int()
    .min(0)
    .max(65_535)
    .optional()
    .describe('Default 8085, or 6379 for Redis. 0 takes any free port'),
  endpoint: z.string().optional().describe("The hub's path. Default /pubsub"),
  scheme: z.enum(['ws', 'wss']).optional().describe('wss for a hub with TLS. Default ws'),
})

/** eventhive hands `init` to Python's Redis client, so that client's other arguments have to load. */
const WITHOUT_EFFECT = [
  'charset',
  'encoding',
  'encoding_errors',
  'errors',
  'lib_name',
  'lib_version',
  'max_connections',
  'protocol',
  'retry_on_error',
  'retry_on_timeout',
  'single_connection_client',
  'socket_keepalive',
  'socket_keepalive_options',
  'socket_timeout',
  'ssl_ca_data',
  'ssl_ca_path',
  'ssl_cert_reqs',
  'ssl_check_hostname',
  'ssl_ciphers',
  'ssl_min_version',
  'ssl_ocsp_context',
  'ssl_ocsp_expected_cert',
  'ssl_password',
  'ssl_validate_ocsp',
  'ssl_validate_ocsp_stapled',
] as const

const ignored = z.unknown().optional().describe("An argument of Python's Redis client, with no effect here")

export const connectorInit = hubInit.extend({
  db: z.int().min(0).optional().describe('Redis: the database'),
  username: z.string().nullish().describe('Redis: user name'),
  password: z.string().nullish().describe('Redis: password'),
  client_name: z.string().nullish().describe('Redis: the name that the broker lists'),
  socket_connect_timeout: duration.nullish().describe('Redis: seconds that an attempt to connect may take'),
  health_check_interval: duration.nullish().describe('Redis: seconds between probes of an idle link'),
  ssl: z.boolean().optional().describe('Redis: use TLS'),
  ssl_ca_certs: z.string().nullish().describe('Redis: the TLS authority to trust'),
  ssl_certfile: z.string().nullish().describe('Redis: the certificate for mutual TLS'),
  ssl_keyfile: z.string().nullish().describe('Redis: the key for mutual TLS'),
  unix_socket_path: z.string().nullish().describe('Redis: loads, but hivectl connects only over TCP'),
  ...(Object.fromEntries(WITHOUT_EFFECT.map((key) => [key, ignored])) as Record<
    (typeof WITHOUT_EFFECT)[number],
    typeof ignored
  >),
})
