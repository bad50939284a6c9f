import { hash } from 'bcryptjs'
import type { User } from '../../grants.js'
import { permissionsFor } from './permissions.js'

/** The server pays this at each login. */
const BCRYPT_COST = 10
/** Has the form of a hash, and is that of no password. With none at all, the user would need no password. */
const LOCKED = `$2a$04$${'.'.repeat(53)}`

/** The `authorization` block of nats-server's config. */
export async function authorizationBlock(users: readonly User[]): Promise<string> {
  const entries = await Promise.all(users.map(userLines))
  return `${nest('authorization {', nest('users: [', entries.flat(), ']'), '}').join('\n')}\n`
}

async function userLines({ name, grants, password }: User): Promise<string[]> {
  const login = [
    `user: ${quote(name)}`,
    password === undefined
      ? `password: ${quote(LOCKED)} # locked: no password was given`
      : `password: ${quote(await hash(password, BCRYPT_COST))}`,
  ]
  if (!grants) return nest('{', ['# The administrator, who may do anything.', ...login], '}')
  const lists = Object.entries(permissionsFor(grants)).flatMap(([operation, { allow }]) =>
    nest(`${operation}: {`, nest('allow: [', allow.map(quote), ']'), '}'),
  )
  return nest(
    '{',
    [`# Connects with --inbox-prefix ${grants.inboxPrefix}`, ...login, ...nest('permissions: {', lists, '}')],
    '}',
  )
}

function nest(opening: string, lines: string[], closing: string): string[] {
  return [opening, ...lines.map((line) => `  ${line}`), closing]
}

/** Unquoted, `4e2abc` would be a broken number, `$JS` a variable and `#` a comment. */
function quote(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`
}
