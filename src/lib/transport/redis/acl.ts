import { createHash } from 'node:crypto'
import { TopicPattern } from '../../message/topic.js'
import type { Grants, User } from '../grants.js'
import { subjectsOf, topicsOf } from '../topology.js'
import { bucketKeys } from './buckets/layout.js'
import { escapeGlob, globFor } from './glob.js'
import { groupKeys, patternKeys, topicKeys } from './store/layout.js'

/** Commands, and the globs of the only keys that they may touch. */
type Rule = [commands: string, keys: string[]]

const CONNECT = 'ping select client|setname'
const LISTEN = 'subscribe unsubscribe psubscribe punsubscribe'
const READ_STREAM = 'xrange xrevrange xread xinfo|stream'

/** An ACL file for Redis 7 or later. It turns off the default user, who needs no password and may do anything. */
export function aclFile(users: readonly User[]): string {
  const lines = users.map(({ name, grants, password }) => {
    const login = password === undefined ? [] : [`#${createHash('sha256').update(password).digest('hex')}`]
    return ['user', name, 'on', ...login, ...(grants ? rulesFor(grants) : ['~*', '&*', '+@all'])].join(' ')
  })
  const hasAdministrator = users.some(({ grants }) => !grants)
  const closesDefault = hasAdministrator && !users.some(({ name }) => name === 'default')
  return `${[...(closesDefault ? ['user default off'] : []), ...lines].join('\n')}\n`
}

/** Each selector, in brackets, pairs some commands with their keys. The commands in a script are checked too. */
function rulesFor(grants: Grants): string[] {
  const inboxOf = (prefix: string): string => `${escapeGlob(prefix)}.*`
  const sendsTo = [...grants.publish.map(globOf), ...grants.answers.map(inboxOf)]
  const rules = keyRules(grants).filter(([, keys]) => keys.length > 0)
  const selector = (...words: string[]): string => `(${words.map(quoted).join(' ')})`
  return [
    'resetchannels',
    ...patterns('&', [...grants.subscribe.map(globOf), inboxOf(grants.inboxPrefix)]),
    ...allowed(`${CONNECT} ${LISTEN}${searches(grants) ? ' scan' : ''}`),
    ...(sendsTo.length > 0 ? [selector('+publish', 'resetchannels', ...patterns('&', sendsTo))] : []),
    ...(rules.length > 0
      ? [
          selector(
            '+eval',
            '+time',
            ...patterns(
              '~',
              rules.flatMap(([, keys]) => keys),
            ),
          ),
        ]
      : []),
    ...rules.map(([commands, keys]) => selector(...allowed(commands), ...patterns('~', keys))),
  ]
}

function keyRules({ publish, consume, readStreams, readBuckets, writeBuckets }: Grants): Rule[] {
  const stored = publish.map(globOf)
  const [readable, writable] = [readBuckets.map(bucketKeys), writeBuckets.map(bucketKeys)]
  const worked = consume.flatMap(({ stream, group }) =>
    topicsOf(stream, group).map((topic) => {
      const [name, glob] = [escapeGlob(group.name), globOf(topic)]
      return { glob, ...groupKeys(name, glob), ...patternKeys(name, glob) }
    }),
  )
  return [
    ['xadd', stored],
    [
      'hget hset hdel zadd zrem zscore zrangebyscore pttl pexpire',
      stored.flatMap((glob) => Object.values(topicKeys(glob))),
    ],
    [READ_STREAM, readStreams.flatMap(subjectsOf).map(globOf)],
    [`${READ_STREAM} xinfo|groups xreadgroup xack xpending xclaim`, worked.map(({ glob }) => glob)],
    [
      'hget hset hdel hincrby zadd zrem zcard zscore zrangebyscore zremrangebyscore xadd xdel xtrim xrange xrevrange xread pttl pexpire persist',
      worked.flatMap(({ glob: _, settings: __, ...own }) => Object.values(own)),
    ],
    ['get', [...worked, ...readable].map(({ settings }) => settings)],
    ['hget xrange xread xlen xinfo|stream', readable.flatMap(({ changes, index }) => [changes, index])],
    ['hset hdel xadd xdel pexpire', writable.flatMap(({ changes, index }) => [changes, index])],
  ]
}

/** A wildcard finds its streams with SCAN, which no rule can keep to some keys' names. */
function searches({ consume, readStreams }: Grants): boolean {
  const topics = [
    ...consume.flatMap(({ stream, group }) => topicsOf(stream, group)),
    ...readStreams.flatMap(subjectsOf),
  ]
  return topics.some((topic) => !new TopicPattern(topic).isLiteral)
}

function globOf(topic: string): string {
  return globFor(new TopicPattern(topic))
}

function allowed(commands: string): string[] {
  return commands.split(' ').map((command) => `+${command}`)
}

/** Redis refuses any pattern after the one that matches everything. */
function patterns(mark: '~' | '&', globs: string[]): string[] {
  return [...new Set(globs.includes('*') ? ['*'] : globs)].map((glob) => mark + glob)
}

/** Unlike the rest of an ACL file, a selector's words may be quoted, and one that ends in a bracket ends it. */
function quoted(word: string): string {
  return /["')]/.test(word) ? `"${word.replace(/["\\]/g, '\\$&')}"` : word
}
