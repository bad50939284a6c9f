import { randomUUID } from 'node:crypto'

/** A private reply topic, named as NATS names them. */
export function newInbox(prefix = '_INBOX'): string {
  return `${prefix}.${randomUUID().replaceAll('-', '')}`
}
