export const DEFAULT_INBOX_PREFIX = '_INBOX'

/** A private reply topic, named as NATS names them. */
export function newInbox(prefix = DEFAULT_INBOX_PREFIX): string {
  return `${prefix}.${crypto.randomUUID().replaceAll('-', '')}`
}
