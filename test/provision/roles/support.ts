import { join } from 'node:path'
import { Connection } from '../../../src/lib/bus/connection.js'
import { resolveWith } from '../../../src/lib/config/resolve.js'
import { declaredGrants } from '../../../src/lib/provision/roles/declared.js'
import { FORMATS } from '../../../src/lib/provision/roles/formats.js'
import { startNats, startRedis } from '../../support/brokers.js'
import { onEnd } from '../../support/cleanup.js'
import { tempFolder } from '../../support/files.js'
import { configOf } from '../support.js'

export const PASSWORD = '4e2abc'

/** Each starts a broker whose only users are those in `rules`. */
export const LOCKED = {
  nats: (rules, binary) => startNats({ jetstream: true, config: rules, binary }),
  redis: (rules) => startRedis({ args: ['--aclfile', join(tempFolder({ acl: rules }), 'acl')] }),
}

/** The rules for the file's roles and for `admin`, all with PASSWORD. */
export function rulesOf(format, yaml) {
  const users = [['admin'], ...declaredGrants(configOf(yaml))]
  return FORMATS[format].write(users.map(([name, grants]) => ({ name, grants, password: PASSWORD })))
}

/** A connection as a command would make it, from the config and a user's name. */
export async function logIn(url, yaml, user, choice = {}) {
  const config = configOf(yaml)
  const { connector } = await resolveWith(
    config,
    { url, user, password: PASSWORD, ...choice },
    { HOME: tempFolder() },
  )
  const notices = []
  const connection = await Connection.open(connector, (notice) => notices.push(notice), config)
  onEnd(() => connection.close())
  return Object.assign(connection, { notices })
}

/** Topics that mean something to a shell, to CSV, to a glob or to a config file. */
export const ODD_TOPICS = ['a,b', `q"u'o\\te`, '$HOME.#x', '$(id)`id`', '[x]?', '(br)', 'é;{y}:=']
export const ODD_ROLES = `roles: {odd: ${JSON.stringify({ publish: ODD_TOPICS, subscribe: ODD_TOPICS })}}`
