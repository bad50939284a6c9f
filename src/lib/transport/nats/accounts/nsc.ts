import { shellCommand, shellScript } from '../../../process/shell.js'
import type { User } from '../../grants.js'
import { permissionsFor } from './permissions.js'

/** A shell script that adds the users to an account that `nsc` manages. */
export function nscScript(users: readonly User[]): string {
  return shellScript(["# The script's arguments go to nsc, such as: --account NAME", ...users.map(addUser)])
}

function addUser({ name, grants }: User): string {
  const command = `nsc add user "$@" ${shellCommand('--name', name)}`
  if (!grants) return `# The administrator, who may do anything.\n${command}`
  const { publish, subscribe } = permissionsFor(grants)
  const flags = [
    ...publish.allow.map((subject) => shellCommand('--allow-pub', csvField(subject))),
    ...subscribe.allow.map((subject) => shellCommand('--allow-sub', csvField(subject))),
  ]
  return `# Connects with --inbox-prefix ${grants.inboxPrefix}\n${[command, ...flags].join(' \\\n  ')}`
}

/** nsc reads each value as a line of CSV, in which a comma would make two subjects of one. */
function csvField(text: string): string {
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}
