import type { Role } from './section.js'

/** The default is not below `_INBOX`, where users with no role may listen. */
export function inboxPrefixOf(name: string, role: Role): string {
  return role.inbox_prefix ?? `_INBOX_${name}`
}
