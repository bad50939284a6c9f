import { anyOverlap, TopicPattern } from '../../message/topic.js'
import type { Grants } from '../../transport/grants.js'
import { DEFAULT_INBOX_PREFIX } from '../../transport/inbox.js'
import { subjectsOf, type Topology, topicsOf } from '../../transport/topology.js'
import { inboxPrefixOf } from './inbox.js'
import type { Role, Roles } from './section.js'

/** Each role's grants, by its name. The roles have passed `checkRoles`. */
export function grantsOf(roles: Roles, topology: Topology): Map<string, Grants> {
  const groups = groupsOf(topology)
  const all = Object.entries(roles)
  const grantsFor = (name: string, role: Role): Grants => {
    const publish = [...role.publish, ...role.request]
    const consume = role.consume.flatMap((group) => groups.get(group) ?? [])
    // A worker answers the stored requests among its messages.
    const served = [...role.reply, ...consume.flatMap(({ stream, group }) => topicsOf(stream, group))]
    const callers = all.filter(([, other]) => anyOverlap(other.request, served))
    return {
      inboxPrefix: inboxPrefixOf(name, role),
      publish,
      publishStreams: topology.streams.filter((stream) => anyOverlap(subjectsOf(stream), publish)),
      subscribe: [...role.subscribe, ...role.reply],
      answers: [
        ...callers.map((caller) => inboxPrefixOf(...caller)),
        ...(role.reply.length > 0 ? [DEFAULT_INBOX_PREFIX] : []),
      ],
      consume,
      readStreams: topology.streams.filter((stream) => role.read_streams.includes(stream.name)),
      readBuckets: [...role.read_buckets, ...role.write_buckets],
      writeBuckets: role.write_buckets,
    }
  }
  return new Map(all.map(([name, role]) => [name, grantsFor(name, role)]))
}

/** By the name that a role gives them: `STREAM/GROUP`. */
export function groupsOf({ streams }: Topology): Map<string, Grants['consume'][number]> {
  return new Map(
    streams.flatMap((stream) =>
      stream.groups.map((group) => [`${stream.name}/${group.name}`, { stream, group }]),
    ),
  )
}

/** What an operator may not expect of a role's permissions. */
export function warningsFor(name: string, { publish, subscribe, consume }: Grants): string[] {
  const wide = [...new Set([...publish, ...subscribe])].filter(
    (topic) => new TopicPattern(topic).prefix === '',
  )
  return [
    ...wide.map(
      (topic) =>
        `The topic ${topic} of the role ${name} starts with a wildcard, so it may reach inboxes, buckets and dead letters`,
    ),
    ...consume
      .filter(({ group }) => !group.deadLetter)
      .map(
        ({ stream, group }) =>
          `The role ${name} may create nothing, so on NATS \`hivectl work\` needs dead_letter: true on ${stream.name}/${group.name}`,
      ),
  ]
}
