import { type ConnectorChoice, DEFAULT_NETWORK, DEFAULT_RECEIVER } from './connector.js'
import type { Config, LoadOptions } from './load.js'
import { howToSet } from './mustache.js'
import { configSchema } from './schema/index.js'
import { eventhiveSecrets, givenSecrets } from './secrets.js'
import type { Problem } from './yaml/problems.js'
import { readYamlFile } from './yaml/read.js'

export async function readConfig(
  path: string,
  choice: ConnectorChoice,
  env: NodeJS.ProcessEnv,
  { secretIsOptional = false }: LoadOptions,
): Promise<Config> {
  const { network = DEFAULT_NETWORK, receiver = DEFAULT_RECEIVER, secret: secretVar } = choice.vars ?? {}
  const secret =
    (await givenSecrets(choice, env))[0] ??
    secretVar ??
    eventhiveSecrets(env).get(choice.connector ?? network) ??
    (secretIsOptional ? '' : undefined)
  const config = await readYamlFile(path, 'config file', {
    schema: configSchema,
    vars: { network, receiver, ...(secret !== undefined && { secret }), ...choice.vars },
    env,
    shorthands: {
      network: { value: network, howToSet: howToSet('network') },
      receiver: { value: receiver, howToSet: howToSet('receiver') },
      secret: { value: secret, howToSet: 'Give it with --secret, --secret-file or HIVECTL_SECRET.' },
    },
  })
  const problems = [...connectorProblems(config, secretIsOptional)]
  if (problems.length > 0) throw config.error(problems)
  return config
}

/** The mistakes that show only beside another section, or beside the template. */
function* connectorProblems(config: Config, secretIsOptional: boolean): Generator<Omit<Problem, 'line'>> {
  const { connectors = {}, servers = {} } = config.value
  for (const [name, { url, pubsub_type, secret }] of Object.entries(connectors)) {
    if (!url && !pubsub_type && !Object.hasOwn(servers, name)) {
      yield {
        path: ['connectors', name],
        message: 'has no address',
        hint: 'Add url, or a server of the same name.',
      }
    }
    const path = ['connectors', name, 'secret']
    const tags = config.tagsAt(path).join('')
    // eventhive documents a written '' as no secret. An empty variable is far more often an accident.
    const meansNone = secret === '' && (tags ? secretIsOptional && tags === '{secret}' : pubsub_type)
    if ([secret].flat().includes('') && !meansNone) {
      const hint = 'Give it a value, or remove the key to send plain text.'
      yield { path, message: `${tags && `${tags} `}is empty`, hint }
    }
  }
}
