import { HiveError } from '../errors.js'
import { readTextFile } from '../input/text.js'
import type { ConnectorChoice } from './connector.js'

/** The secrets from flags, or else from HIVECTL_SECRET. An empty one is refused: it would mean plain text. */
export async function givenSecrets(choice: ConnectorChoice, env: NodeJS.ProcessEnv): Promise<string[]> {
  if (choice.secrets?.includes('')) throw empty('the secret', 'leave it out')
  const chosen = [...(choice.secrets ?? []), ...(await readSecretFiles(choice.secretFiles ?? []))]
  if (chosen.length > 0 || env.HIVECTL_SECRET === undefined) return chosen
  if (env.HIVECTL_SECRET === '') throw empty('HIVECTL_SECRET', 'unset it')
  return [env.HIVECTL_SECRET]
}

/** Each line that is not blank is one secret. Spaces around it may or may not be meant, and are refused. */
export async function readSecretFiles(paths: readonly string[]): Promise<string[]> {
  const secrets: string[] = []
  for (const path of paths) {
    const lines = (await readTextFile(path, 'secret file')).split('\n')
    const padded = lines.findIndex((line) => line.trim() && line.trim() !== line)
    if (padded !== -1) {
      throw new HiveError('input', `${path}:${padded + 1}: the secret starts or ends with a space`, {
        hint: 'Remove it. If it is part of the secret, use HIVECTL_SECRET.',
      })
    }
    const found = lines.filter((line) => line.trim())
    if (found.length === 0) throw empty(`the secret file ${path}`, 'leave it out')
    secrets.push(...found)
  }
  return secrets
}

/** EVENTHIVE_SECRET, which is `connector:secret` pairs with spaces between them. */
export function eventhiveSecrets(env: NodeJS.ProcessEnv): Map<string, string> {
  const pairs = (env.EVENTHIVE_SECRET?.match(/\S+/g) ?? []).map((pair): [string, string] => {
    const [, name, secret] = /^([^:]+):(.+)$/.exec(pair) ?? []
    if (name && secret) return [name, secret]
    throw new HiveError('config', 'EVENTHIVE_SECRET has an entry that is not CONNECTOR:SECRET', {
      hint: 'Write it as "my-hive:secret other:secret", or use HIVECTL_SECRET for a secret alone.',
    })
  })
  return new Map(pairs)
}

function empty(what: string, removal: string): HiveError {
  return new HiveError('usage', `${what} is empty`, {
    hint: `Give it a value, or ${removal} to send plain text.`,
  })
}
