import { shellCommand } from '../../../process/shell.js'
import type { Step } from '../../admin.js'
import { streamOf, type WireConfig } from './wire.js'

/** Shows the server's answer, and fails unless that is a stream's description. */
const FAIL_UNLESS_DONE = `awk '{ print } /"created":/ { done = 1 } END { exit !done }'`

/** The `nats` CLI command for a step. `config` is what the resource is to become. */
export function commandFor(
  { action, resource }: Step,
  config: WireConfig | undefined,
  domain?: string,
): string {
  const nats = (...words: string[]): string =>
    shellCommand('nats', ...(domain ? ['--js-domain', domain] : []), ...words)
  const stream = streamOf(resource)
  // After `--`, a name that starts with a dash is still a name.
  const names = resource.kind === 'group' ? ['--', stream, resource.name] : ['--', stream]
  const noun = resource.kind === 'group' ? 'consumer' : 'stream'
  if (action === 'delete') {
    return resource.kind === 'bucket'
      ? nats('kv', 'del', '--force', '--', resource.name)
      : nats(noun, 'rm', '--force', ...names)
  }

  // JSON escapes line breaks, so no value can end the here-document.
  const input = `\n${JSON.stringify(config, null, 2)}\nJSON`
  if (action === 'update' && resource.kind === 'bucket') {
    // `stream edit` insists on a terminal for a bucket, and `request` exits 0 whatever the answer.
    const subject = `$JS.${domain ? `${domain}.` : ''}API.STREAM.UPDATE.${stream}`
    return `${nats('request', '--raw', '--no-templates', '--force-stdin', subject)} <<'JSON' | ${FAIL_UNLESS_DONE}${input}`
  }
  // `consumer add` also updates, and unlike `consumer edit` it can change a backoff.
  const verb = action === 'update' && noun === 'stream' ? ['edit', '--force'] : ['add']
  return `${nats(noun, ...verb, '--config', '/dev/stdin', ...names)} <<'JSON'${input}`
}
