import type * as z from 'zod'
import { TopicPattern } from '../../message/topic.js'
import { DEFAULT_INBOX_PREFIX } from '../../transport/inbox.js'
import { subjectsOf, type Topology } from '../../transport/topology.js'
import { didYouMean } from '../../values/suggest.js'
import { expandTopology } from '../declarations/expand.js'
import type { Declarations } from '../declarations/sections.js'
import { groupsOf } from './grants.js'
import { inboxPrefixOf } from './inbox.js'
import type { Role, Roles } from './section.js'

interface Mistake {
  /** Within the role. */
  path: (string | number)[]
  message: string
  hint: string
}

const JETSTREAM_API = new TopicPattern('$JS.API.>')

/** A refinement for the config's schema: holds each role against the topology and the other roles. */
export function checkRoles(
  config: Declarations & { roles?: Roles | undefined },
  context: z.RefinementCtx,
): void {
  if (!config.roles || context.issues.length > 0) return
  const topology = expandTopology(config)
  const roles = Object.entries(config.roles)
  const inboxes = new Map(roles.map(([name, role]) => [name, inboxPrefixOf(name, role)]))
  for (const [name, role] of roles) {
    const others = new Map([...inboxes].filter(([other]) => other !== name))
    const mistakes = [
      ...undeclared(role, topology),
      ...inboxMistakes(role, others, topology),
      ...overreach(role, others),
    ]
    for (const { path, message, hint } of mistakes) {
      context.addIssue({ code: 'custom', path: ['roles', name, ...path], message, params: { hint } })
    }
  }
}

function* undeclared(role: Role, topology: Topology): Generator<Mistake> {
  const buckets = topology.buckets.map(({ name }) => name)
  const lists = [
    [
      'consume',
      'group',
      [...groupsOf(topology).keys()],
      "Write STREAM/GROUP, and declare it under the stream's `consumers`.",
    ],
    ['read_streams', 'stream', topology.streams.map(({ name }) => name), 'Declare it under `streams`.'],
    ['read_buckets', 'bucket', buckets, 'Declare it under `buckets`.'],
    ['write_buckets', 'bucket', buckets, 'Declare it under `buckets`.'],
  ] as const
  for (const [key, kind, declared, advice] of lists) {
    for (const [index, name] of role[key].entries()) {
      if (declared.includes(name)) continue
      const hint = didYouMean(name, declared) ?? advice
      yield { path: [key, index], message: `${JSON.stringify(name)} is not a declared ${kind}`, hint }
    }
  }
}

function* inboxMistakes(
  { inbox_prefix: prefix }: Role,
  others: Map<string, string>,
  { streams }: Topology,
): Generator<Mistake> {
  if (prefix === undefined) return
  const mistake = (message: string): Mistake => ({
    path: ['inbox_prefix'],
    message,
    hint: 'Choose a topic that nothing else uses, or leave the key out.',
  })
  if (!new TopicPattern(prefix).isLiteral) return yield mistake('has a wildcard')
  if (prefix === DEFAULT_INBOX_PREFIX || prefix.startsWith('$')) return yield mistake('is not private')
  for (const [name, theirs] of others) {
    if (reaches(`${prefix}.>`, theirs)) yield mistake(`overlaps the inbox of the role ${name}`)
  }
  for (const stream of streams) {
    const isCaptured = subjectsOf(stream).some((subject) => reaches(subject, prefix))
    if (isCaptured) yield mistake(`overlaps the subjects of the stream ${stream.name}`)
  }
}

/** Topics that would undo the lock. One that spells out `$JS` is taken as meant. */
function* overreach(role: Role, others: Map<string, string>): Generator<Mistake> {
  for (const key of ['publish', 'request'] as const) {
    for (const [index, topic] of role[key].entries()) {
      const pattern = new TopicPattern(topic)
      if (pattern.prefix !== '' || !pattern.overlaps(JETSTREAM_API)) continue
      const message = `${topic} covers JetStream's API, so the role could delete any stream`
      yield { path: [key, index], message, hint: 'Start the topic with a name, or use the administrator.' }
    }
  }
  for (const key of ['subscribe', 'reply'] as const) {
    for (const [index, topic] of role[key].entries()) {
      // A leading wildcard may be meant for a role that monitors, and only gets a warning.
      const [owner] =
        [...others].find(([, prefix]) => !/^[*>](\.|$)/.test(topic) && reaches(topic, prefix)) ?? []
      if (owner === undefined) continue
      yield {
        path: [key, index],
        message: `${topic} reaches the inbox of the role ${owner}`,
        hint: 'Narrow the topic.',
      }
    }
  }
}

function reaches(topic: string, inboxPrefix: string): boolean {
  return new TopicPattern(topic).overlaps(new TopicPattern(`${inboxPrefix}.>`))
}
