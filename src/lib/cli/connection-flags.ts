import { Flags, type Interfaces } from '@oclif/core'
import type { ConnectorChoice } from '../config/connector.js'
import { DIALECT_NAMES } from '../dialect/load.js'
import { HiveError } from '../errors.js'
import { durationFlag, REPEATABLE } from './flags.js'

const CONFIG = { helpGroup: 'CONFIG' } as const
const CONNECTION = { helpGroup: 'CONNECTION' } as const
const MESSAGE = { helpGroup: 'MESSAGE' } as const
const FILE = { helpValue: '<file>' } as const
const NAME = { helpValue: '<name>' } as const

export const configFlags = {
  config: Flags.string({
    ...CONFIG,
    ...FILE,
    summary: 'The config file. Default: hivectl.yaml, if there is one',
  }),
  connector: Flags.string({ ...CONFIG, ...NAME, summary: "Which of the config's connectors to use" }),
  var: Flags.string({
    ...CONFIG,
    ...REPEATABLE,
    helpValue: '<key=value>',
    summary: 'Set a template variable',
  }),
}

/** The flags of every command that talks to a broker. */
export const connectionFlags = {
  ...configFlags,
  url: Flags.string({
    ...CONNECTION,
    char: 's',
    aliases: ['server'],
    helpValue: '<url>',
    summary: 'The broker: nats://, tls://, redis://, rediss://, ws:// or wss://. Also --server',
  }),
  context: Flags.string({ ...CONNECTION, ...NAME, summary: 'A context of the nats CLI' }),
  user: Flags.string({ ...CONNECTION, ...NAME, summary: 'User name' }),
  password: Flags.string({ ...CONNECTION, summary: 'Password' }),
  token: Flags.string({ ...CONNECTION, summary: 'Access token' }),
  creds: Flags.string({ ...CONNECTION, ...FILE, summary: 'NATS credentials file' }),
  nkey: Flags.string({ ...CONNECTION, ...FILE, summary: 'NATS nkey seed file' }),
  tlsca: Flags.string({ ...CONNECTION, ...FILE, summary: 'TLS authority to trust' }),
  tlscert: Flags.string({ ...CONNECTION, ...FILE, summary: 'TLS certificate' }),
  tlskey: Flags.string({ ...CONNECTION, ...FILE, summary: 'TLS private key' }),
  tlsfirst: Flags.boolean({ ...CONNECTION, summary: "Start TLS before the NATS server's greeting" }),
  'inbox-prefix': Flags.string({ ...CONNECTION, helpValue: '<topic>', summary: 'Where replies arrive' }),
  'js-domain': Flags.string({ ...CONNECTION, ...NAME, summary: 'JetStream domain' }),
  'connection-name': Flags.string({ ...CONNECTION, ...NAME, summary: 'The name that the broker lists' }),
  'connect-timeout': durationFlag({ ...CONNECTION, summary: 'How long one attempt to connect may take' }),
  'reconnect-wait': durationFlag({ ...CONNECTION, summary: 'The pause between attempts to reconnect' }),
  'max-reconnects': Flags.integer({
    ...CONNECTION,
    min: -1,
    helpValue: '<n>',
    summary: 'Attempts after a lost connection; -1 for no limit',
  }),
  'ping-interval': durationFlag({ ...CONNECTION, summary: 'How often to probe for a dead link' }),
  timeout: durationFlag({ summary: 'How long to wait for the broker' }),
  persistent: Flags.boolean({ ...MESSAGE, char: 'J', summary: "Use the broker's stored mode" }),
  dialect: Flags.string({ ...MESSAGE, ...NAME, summary: `One of ${DIALECT_NAMES.join(', ')}` }),
  namespace: Flags.string({ ...MESSAGE, ...NAME, summary: "autobus's namespace" }),
  'stream-per-event': Flags.boolean({ ...MESSAGE, summary: 'lightbus keeps a stream for each event' }),
  tenant: Flags.string({ ...MESSAGE, helpValue: '<id>', summary: 'Prefix every topic with this tenant' }),
  secret: Flags.string({
    ...MESSAGE,
    ...REPEATABLE,
    summary: 'Seal what is sent, and drop what does not open. Of several, the first seals',
  }),
  'secret-file': Flags.string({ ...MESSAGE, ...REPEATABLE, ...FILE, summary: 'Read secrets from a file' }),
}

export type ConnectionFlags = Partial<Interfaces.InferredFlags<typeof connectionFlags>>

export function choiceOf(flags: ConnectionFlags): ConnectorChoice {
  return {
    config: flags.config,
    connector: flags.connector,
    vars: varsOf(flags),
    url: flags.url,
    context: flags.context,
    user: flags.user,
    password: flags.password,
    token: flags.token,
    creds: flags.creds,
    nkey: flags.nkey,
    tlsCa: flags.tlsca,
    tlsCert: flags.tlscert,
    tlsKey: flags.tlskey,
    tlsFirst: flags.tlsfirst,
    inboxPrefix: flags['inbox-prefix'],
    jsDomain: flags['js-domain'],
    name: flags['connection-name'],
    connectTimeout: flags['connect-timeout'],
    reconnectWait: flags['reconnect-wait'],
    maxReconnects: flags['max-reconnects'],
    pingInterval: flags['ping-interval'],
    dialect: flags.dialect,
    dialectOptions: { namespace: flags.namespace, streamPerEvent: flags['stream-per-event'] },
    tenant: flags.tenant,
    secrets: flags.secret,
    secretFiles: flags['secret-file'],
  }
}

export function varsOf(flags: { var?: string[] | undefined }): Record<string, string> {
  const pairs = (flags.var ?? []).map((text) => {
    const equals = text.indexOf('=')
    // The text is not quoted, since it may be a secret.
    if (equals < 1)
      throw new HiveError('usage', 'a --var has no name', { hint: 'Write it as --var KEY=VALUE.' })
    return [text.slice(0, equals), text.slice(equals + 1)]
  })
  return Object.fromEntries(pairs)
}
