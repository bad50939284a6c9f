import { randomBytes } from 'node:crypto'
import { existsSync } from 'node:fs'
import { mkdir } from 'node:fs/promises'
import { join } from 'node:path'
import { writeKeyFile } from '../../crypto/key-file.js'
import { HiveError } from '../../errors.js'
import { fileFailure, readTextFile } from '../../input/text.js'

export interface Passwords {
  byUser: Map<string, string>
  /** The paths of the files that were written. */
  generated: string[]
}

/**
 * Each user's password from its variable or else, with a `folder`, from the file of its name there.
 * A missing file is made with a random password, and one that exists is never changed.
 */
export async function findPasswords(
  users: readonly string[],
  folder: string | undefined,
  env: NodeJS.ProcessEnv = process.env,
): Promise<Passwords> {
  checkDistinct(users)
  const passwords: Passwords = { byUser: new Map(), generated: [] }
  for (const user of users) {
    const variable = passwordVariable(user)
    const given = env[variable]
    if (given === '') throw unusable(`${variable} is empty`, 'Give it a value, or unset it.')
    if (given !== undefined) {
      passwords.byUser.set(user, given)
    } else if (folder !== undefined) {
      const path = join(folder, user)
      if (!existsSync(path)) passwords.generated.push(await generate(folder, path))
      passwords.byUser.set(user, await readPassword(path))
    }
  }
  return passwords
}

export function passwordVariable(user: string): string {
  return `HIVECTL_PASSWORD_${user.toUpperCase().replaceAll('-', '_')}`
}

function checkDistinct(users: readonly string[]): void {
  const owners = new Map<string, string>()
  for (const user of users) {
    const other = owners.get(passwordVariable(user))
    if (other !== undefined) {
      throw unusable(
        `the users ${other} and ${user} would share a password`,
        'Rename a role, or give the administrator another name with --admin.',
      )
    }
    owners.set(passwordVariable(user), user)
  }
}

async function generate(folder: string, path: string): Promise<string> {
  await mkdir(folder, { recursive: true, mode: 0o700 }).catch((cause: unknown) => {
    throw fileFailure('write', `the folder ${folder}`, cause)
  })
  // Hex needs no escaping in a URL, and cannot be taken for a flag.
  await writeKeyFile(path, randomBytes(24).toString('hex'))
  return path
}

/** Spaces around it may or may not be meant, and are refused. */
async function readPassword(path: string): Promise<string> {
  const [password, ...more] = (await readTextFile(path, 'password file'))
    .split('\n')
    .filter((line) => line.trim())
  if (password === undefined || more.length > 0) {
    throw unusable(
      `the password file ${path} does not hold one line`,
      'Write the password there, or delete the file for a new one.',
    )
  }
  if (password.trim() === password) return password
  throw unusable(
    `the password in ${path} starts or ends with a space`,
    'Remove it. If it is part of the password, use the HIVECTL_PASSWORD_ variable.',
  )
}

function unusable(message: string, hint: string): HiveError {
  return new HiveError('input', message, { hint })
}
