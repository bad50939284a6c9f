// Every key that hivectl keeps in Redis. A topic's stream is the key named as the topic. The others are
// `hivectl:KIND:TOPIC` or `hivectl:KIND:GROUP:TOPIC`: the topic comes last and a group has no colon, so
// the same functions turn a glob over topics into a glob over keys, for SCAN or for an ACL rule.

export const OWN_PREFIX = 'hivectl:'

/** What publishing with an id writes, besides the stream. */
export function topicKeys(topic: string): Record<'ids' | 'idExpiry', string> {
  return {
    /** Hash: message id to entry id. */
    ids: `${OWN_PREFIX}ids:${topic}`,
    /** Sorted set: message ids, by the end of their duplicate window. */
    idExpiry: `${OWN_PREFIX}id-expiry:${topic}`,
  }
}

/** What a group keeps for each stream, besides the consumer group of the same name. */
export function groupKeys(
  group: string,
  topic: string,
): Record<'waiting' | 'running' | 'copies' | 'dead' | 'redriven', string> {
  return {
    /** Sorted set: delayed, retried, released and redriven entries, by when they are due. */
    waiting: keyOf('waiting', group, topic),
    /** Sorted set: those of them that a member has now, by when it must show a sign of life. */
    running: keyOf('running', group, topic),
    /** Hash: the fields and used attempts of both. */
    copies: keyOf('copies', group, topic),
    /** Stream: dead letters. */
    dead: keyOf('dead', group, topic),
    /** Stream: redriven dead letters of broadcast members. */
    redriven: keyOf('redriven', group, topic),
  }
}

/** What a group keeps once, under the topic that it was joined with, wildcards included. */
export function patternKeys(group: string, pattern: string): Record<'settings' | 'handled', string> {
  return {
    /** String: JSON with `ack_wait`, `max_unacked` and `start`. */
    settings: keyOf('group', group, pattern),
    /** Sorted set: handled ids, by when they are forgotten. */
    handled: keyOf('handled', group, pattern),
  }
}

function keyOf(kind: string, group: string, topic: string): string {
  return `${OWN_PREFIX}${kind}:${group.replace(/[%:]/g, encodeURIComponent)}:${topic}`
}
