import { HiveError } from '../../errors.js'
import { connectionLost } from '../failures.js'

export interface ReplyError extends Error {
  name: 'ReplyError'
}

/** True when Redis itself answered with an error, whose text matches `pattern` if that is given. */
export function isRefusal(error: unknown, pattern?: RegExp): error is ReplyError {
  return error instanceof Error && error.name === 'ReplyError' && (pattern?.test(error.message) ?? true)
}

const HINTS: [RegExp, string][] = [
  [/^OOM/, "Free some memory, or raise Redis's maxmemory."],
  [/^READONLY/, 'This is a replica: connect to the primary.'],
  [/^WRONGTYPE/, 'That key holds something other than a stream: use another topic.'],
  [/^(MOVED|CROSSSLOT|CLUSTERDOWN)/, 'Redis Cluster is not supported: use a single primary.'],
]

/**
 * Explains an error reply to an attempt to do `action`, such as "read orders". The reply is not kept as
 * the cause, because it holds the command's arguments.
 */
export function explainRefusal(label: string, action: string, { message }: Error): HiveError {
  const reason = message.replace(/^ERR | script: \w{40}.*$/g, '')
  // Inside a script, a denial comes under another prefix.
  if (/^NOPERM|ACL failure|user executing the script/.test(reason)) {
    return new HiveError('denied', `permission denied: cannot ${action} (${reason.replace('NOPERM ', '')})`, {
      hint: 'Ask for that permission, or log in as a user who has it. `ACL LOG` on Redis names what was denied.',
    })
  }
  if (/^(LOADING|BUSY) /.test(reason)) return connectionLost(label, reason)
  if (reason.includes('NOGROUP')) {
    return new HiveError('not_found', `cannot ${action}: the stream or its group does not exist`, {
      hint: 'Create it with `hivectl provision apply`.',
    })
  }
  if (reason.includes('invalid bulk length')) {
    return new HiveError('too_large', `cannot ${action}: the message is larger than ${label} takes`, {
      hint: "Send less, or raise Redis's proto-max-bulk-len.",
    })
  }
  return new HiveError('refused', `${label} refused to ${action}: ${reason}`, {
    hint: HINTS.find(([pattern]) => pattern.test(reason))?.[1] ?? "Check Redis's log and settings.",
  })
}
