// The `nats` CLI's variables and context files. They are only read.
import { existsSync, readdirSync } from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'
import { HiveError } from '../errors.js'
import { readTextFile } from '../input/text.js'
import { isObject } from '../values/objects.js'
import { didYouMean } from '../values/suggest.js'
import type { Offer } from './logins.js'
import { expandHome } from './paths.js'

export interface NatsContext {
  name: string
  url: string
  /** Reads the passwords that it refers to. Throws if it needs what hivectl cannot do. */
  offer(): Promise<Offer>
}

const UNSUPPORTED = ['socks_proxy', 'nsc', 'user_jwt', 'windows_cert_store', 'jetstream_api_prefix']

export function natsVariables(env: NodeJS.ProcessEnv): Offer {
  return {
    url: env.NATS_URL || undefined,
    user: env.NATS_USER || undefined,
    password: env.NATS_PASSWORD || undefined,
    token: env.NATS_TOKEN || undefined,
    creds: env.NATS_CREDS || undefined,
    nkey: env.NATS_NKEY || undefined,
    tlsCa: env.NATS_CA || undefined,
    tlsCert: env.NATS_CERT || undefined,
    tlsKey: env.NATS_KEY || undefined,
  }
}

/** The context with this name or path, or else the selected one, if any is. */
export async function readContext(
  asked: string | undefined,
  env: NodeJS.ProcessEnv,
): Promise<NatsContext | undefined> {
  const home = env.HOME || homedir()
  const root = join(env.XDG_CONFIG_HOME || join(home, '.config'), 'nats')
  const name = asked || env.NATS_CONTEXT || (await selectedName(join(root, 'context.txt')))
  if (!name) return undefined
  const path = /[/\\]/.test(name) ? name : join(root, 'context', `${name}.json`)
  if (!existsSync(path)) throw unknownContext(name, join(root, 'context'))
  const fields = parseFields(await readTextFile(path, 'NATS context'), path)
  const text = (key: string): string | undefined =>
    (typeof fields[key] === 'string' && fields[key]) || undefined
  const expand = (written: string): string =>
    expandHome(written.replace(/^file:\/\//, ''), home).replace(
      /\$(?:(\w+)|\{(\w+)\})/g,
      (_, bare, braced) => env[bare ?? braced] ?? '',
    )
  const refuse = (key: string): never => {
    throw new HiveError('config', `hivectl cannot use the ${key} of the NATS context "${name}"`, {
      hint: 'Choose another --context, or give --url and the credentials as flags.',
    })
  }
  const file = (key: string): string | undefined => {
    const written = text(key)
    return written && (/^(?:(?:op|nsc|env):\/\/|data:)/.test(written) ? refuse(key) : expand(written))
  }
  const secret = async (key: string): Promise<string | undefined> => {
    const written = text(key)
    if (written?.startsWith('env://'))
      return env[written.slice('env://'.length)] || refuse(`unset variable in the ${key}`)
    if (written?.startsWith('file://'))
      return (await readTextFile(expand(written), `${key} file`)).replace(/\n+$/, '')
    return written && (/^(?:(?:op|nsc):\/\/|data:)/.test(written) ? refuse(key) : written)
  }
  const url = text('url') ?? 'nats://127.0.0.1:4222'
  return {
    name,
    url,
    async offer() {
      for (const key of UNSUPPORTED) if (text(key)) refuse(key)
      // To hivectl, ws:// means the hub.
      if (/^wss?:/i.test(url)) refuse('WebSocket address')
      return {
        url,
        user: text('user'),
        password: await secret('password'),
        token: await secret('token'),
        creds: file('creds'),
        nkey: file('nkey'),
        tlsCa: file('ca'),
        tlsCert: file('cert'),
        tlsKey: file('key'),
        tlsFirst: fields.tls_first === true || undefined,
        inboxPrefix: text('inbox_prefix'),
        jsDomain: text('jetstream_domain'),
      }
    },
  }
}

async function selectedName(path: string): Promise<string | undefined> {
  return existsSync(path) ? (await readTextFile(path, 'selected NATS context')).trim() : undefined
}

function parseFields(text: string, path: string): Record<string, unknown> {
  try {
    const fields: unknown = JSON.parse(text)
    if (isObject(fields)) return { ...fields }
  } catch {
    // The parser's message quotes the text, which holds passwords.
  }
  throw new HiveError('config', `the NATS context ${path} is not a JSON object`, {
    hint: 'Mend it, or write it again with `nats context add`.',
  })
}

function unknownContext(name: string, folder: string): HiveError {
  const names = existsSync(folder) ? readdirSync(folder).map((file) => file.replace(/\.json$/, '')) : []
  return new HiveError('config', `there is no NATS context "${name}" in ${folder}`, {
    hint: didYouMean(name, names) ?? 'List them with `nats context ls`, or give --url.',
  })
}
