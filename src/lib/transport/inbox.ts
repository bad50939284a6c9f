import { randomUUID } from 'node:crypto'

export const DEFAULT_INBOX_PREFIX = '_INBOX'

/** A private reply topic, named as NATS names them. */
export function newInbox(prefix = DEFAULT_INBOX_PREFIX): string {
  return `${prefix}.${randomUUID().replaceAll('-', '')}`
}
