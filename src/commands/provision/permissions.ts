import { Flags } from '@oclif/core'
import { HiveCommand } from '../../lib/cli/command.js'
import { choiceOf, configFlags } from '../../lib/cli/connection-flags.js'
import { say, warn } from '../../lib/cli/output/stderr.js'
import { writeDocument } from '../../lib/cli/output/stdout.js'
import { loadConfig } from '../../lib/config/load.js'
import { HiveError } from '../../lib/errors.js'
import { checkName } from '../../lib/message/topic.js'
import { declaredGrants } from '../../lib/provision/roles/declared.js'
import { FORMAT_NAMES, FORMATS } from '../../lib/provision/roles/formats.js'
import { warningsFor } from '../../lib/provision/roles/grants.js'
import { findPasswords, passwordVariable } from '../../lib/provision/roles/passwords.js'
import type { Grants } from '../../lib/transport/grants.js'
import { type Permissions, permissionsFor } from '../../lib/transport/nats/accounts/permissions.js'

interface RoleJson {
  inbox_prefix: string
  permissions: Permissions
}

export default class ProvisionPermissions extends HiveCommand {
  static override summary = "Print the least permissions with which each of the config's roles does its job"
  static override description =
    "It needs no broker. A user's password comes from HIVECTL_PASSWORD_NAME or from --passwords, and only its hash is printed. With --json it prints NATS permissions and the inbox prefix."
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> provision permissions --passwords secrets > users.conf',
    '<%= config.bin %> provision permissions --format redis --passwords secrets > users.acl',
    '<%= config.bin %> provision permissions --format nsc > add-users.sh',
    '<%= config.bin %> provision permissions --role billing --json',
  ]
  static override flags = {
    config: configFlags.config,
    var: configFlags.var,
    format: Flags.option({
      options: FORMAT_NAMES,
      summary: 'A nats-server config block (the default), nsc commands, or a Redis ACL file',
      exclusive: ['json'],
    })(),
    role: Flags.string({ helpValue: '<name>', summary: 'Only this role, and no administrator' }),
    admin: Flags.string({
      helpValue: '<name>',
      summary: 'The name of the user who may do anything. Default: admin',
      exclusive: ['role', 'json'],
    }),
    passwords: Flags.string({
      helpValue: '<folder>',
      summary:
        "Read each user's password from the file of its name here, and generate those that are missing",
      exclusive: ['json'],
    }),
  }

  async run(): Promise<RoleJson | Record<string, RoleJson> | undefined> {
    const { flags } = await this.parse(ProvisionPermissions)
    const { role, admin = 'admin' } = flags
    checkName('user', admin)
    const roles = declaredGrants(await loadConfig(choiceOf(flags)), role)
    for (const [name, grants] of roles) warningsFor(name, grants).forEach(warn)
    if (this.jsonEnabled()) {
      const all = Object.fromEntries(Array.from(roles, ([name, grants]) => [name, jsonOf(grants)]))
      return role === undefined ? all : all[role]
    }

    const { write, usesPasswords } = FORMATS[flags.format ?? 'nats']
    const names = [...(role === undefined ? [admin] : []), ...roles.keys()]
    if (roles.has(admin) && role === undefined) throw adminIsRole(admin)
    if (!usesPasswords && flags.passwords !== undefined)
      warn('These users log in with keys, so --passwords is not used')
    const passwords = usesPasswords ? await this.#passwords(names, flags.passwords) : undefined
    const text = await write(
      names.map((name) => ({ name, grants: roles.get(name), password: passwords?.get(name) })),
    )
    await writeDocument(text)
    return undefined
  }

  async #passwords(names: string[], folder: string | undefined): Promise<Map<string, string>> {
    const { byUser, generated } = await findPasswords(names, folder)
    for (const path of generated) say(`Generated a password in ${path}`)
    const locked = names.filter((name) => !byUser.has(name))
    if (locked.length > 0) {
      const variables = locked.map(passwordVariable).join(', ')
      warn(
        `Nobody can log in as ${locked.join(', ')}. Add --passwords FOLDER to generate passwords, or set ${variables}`,
      )
    }
    return byUser
  }
}

function jsonOf(grants: Grants): RoleJson {
  return { inbox_prefix: grants.inboxPrefix, permissions: permissionsFor(grants) }
}

function adminIsRole(name: string): HiveError {
  return new HiveError('usage', `the role ${name} has the administrator's name`, {
    hint: 'Give the administrator another with --admin NAME.',
  })
}
