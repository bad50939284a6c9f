import type { User } from '../../transport/grants.js'
import { nscScript } from '../../transport/nats/accounts/nsc.js'
import { authorizationBlock } from '../../transport/nats/accounts/server-config.js'
import { aclFile } from '../../transport/redis/acl.js'

interface Format {
  /** Text that gives the users their permissions. It holds no password, only hashes. */
  write(users: readonly User[]): string | Promise<string>
  usesPasswords: boolean
}

export const FORMAT_NAMES = ['nats', 'nsc', 'redis'] as const

export const FORMATS: Record<(typeof FORMAT_NAMES)[number], Format> = {
  nats: { write: authorizationBlock, usesPasswords: true },
  nsc: { write: nscScript, usesPasswords: false },
  redis: { write: aclFile, usesPasswords: true },
}
