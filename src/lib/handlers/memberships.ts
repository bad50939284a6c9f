// How handlers map to the broker's groups. Brokers keep a place for each, so this is a stored format.

import type { Dialect } from '../dialect/dialect.js'
import { reachOf } from '../dialect/reach.js'
import { HiveError } from '../errors.js'
import { TopicPattern } from '../message/topic.js'
import { topicOf } from '../sdk/codec.js'
import { didYouMean } from '../values/suggest.js'
import { nameOf } from './define.js'
import { collide, RouteTable } from './routes.js'
import type { Handler, WorkOptions } from './types.js'

/** One place in a group, and the handlers that share its deliveries. */
export interface Membership {
  group: string
  topic: string
  /** The parts of `topic` that were asked for. */
  only: string[]
  persistent: boolean | undefined
  table: RouteTable
}

interface Claim {
  group: string
  pattern: TopicPattern
  /** The topic that was asked for, which `pattern` holds. */
  asked: string
  persistent: boolean | undefined
  handler?: Handler
}

type Layout = Pick<WorkOptions, 'handlers' | 'group' | 'topics' | 'persistent'>

/** A group is joined once for each pattern that lies inside no other of its patterns. */
export function planMemberships(options: Layout, dialect: Dialect): Membership[] {
  const { separator } = dialect
  const claims = claimsOf(options, separator).map((claim) => widened(claim, dialect))
  const widest = claims.filter(
    (claim, index) =>
      !claims.some((other, at) => holds(other, claim) && (at < index || !holds(claim, other))),
  )
  const tableOf = (isMember: (claim: Claim) => boolean): RouteTable =>
    new RouteTable(
      claims.filter(isMember).flatMap(({ handler }) => handler ?? []),
      separator,
    )
  return widest.map((wide) => {
    const rival = widest.find(
      (other) => other !== wide && compete(wide, other) && collide(wide.pattern, other.pattern),
    )
    const table = tableOf((claim) => holds(wide, claim) || claim === rival)
    if (rival) throw overlap(wide, rival)
    const only = claims.filter((claim) => holds(wide, claim)).map(({ asked }) => asked)
    return { group: wide.group, topic: wide.pattern.text, only, persistent: wide.persistent, table }
  })
}

/** The memberships of the handlers with these names. Handlers that share deliveries can only run together. */
export function selectMemberships(
  memberships: readonly Membership[],
  names: readonly string[],
): Membership[] {
  const known = memberships.flatMap(namesIn)
  const unknown = names.find((name) => !known.includes(name))
  if (unknown !== undefined) {
    throw new HiveError('usage', `there is no handler "${unknown}"`, {
      hint: didYouMean(unknown, known) ?? `Use one of: ${known.join(', ')}.`,
    })
  }
  const chosen = memberships.filter((membership) => namesIn(membership).some((name) => names.includes(name)))
  const split = chosen.find((membership) => namesIn(membership).some((name) => !names.includes(name)))
  if (!split) return chosen
  throw new HiveError(
    'usage',
    `the handlers ${namesIn(split).join(', ')} share the messages of ${split.topic}, and only run together`,
    { hint: 'Name them all.' },
  )
}

export function handlersIn({ table }: Membership): Handler[] {
  return table.routes.map(({ handler }) => handler)
}

function namesIn(membership: Membership): string[] {
  return handlersIn(membership).map(nameOf)
}

function claimsOf({ handlers, group, topics = [], persistent }: Layout, separator: string): Claim[] {
  if (!Array.isArray(topics) || topics.some((topic) => typeof topic !== 'string')) {
    throw new HiveError('usage', 'topics is not a list of patterns', { hint: "Write it as ['orders.>']." })
  }
  return [
    ...topics.map((topic) => ({
      group: group ?? noGroup(`the topic ${topic}`),
      pattern: new TopicPattern(topic, separator),
      asked: topic,
      persistent,
    })),
    ...handlers.map((handler) => ({
      group: handler.options.group ?? group ?? noGroup(`the handler ${nameOf(handler)}`),
      pattern: new TopicPattern(topicOf(handler.target), separator),
      asked: topicOf(handler.target),
      persistent: persistent ?? (typeof handler.target === 'string' ? undefined : handler.target.persistent),
      handler,
    })),
  ]
}

/** A group has one place in a stream, so where topics share one, their handlers must share that place. */
function widened(claim: Claim, dialect: Dialect): Claim {
  return claim.persistent === false ? claim : { ...claim, pattern: reachOf(dialect, claim.pattern) }
}

/** Live and stored messages travel apart, so their handlers never take each other's. */
function compete(a: Claim, b: Claim): boolean {
  return a.group === b.group && (a.persistent === false) === (b.persistent === false)
}

function holds(wide: Claim, narrow: Claim): boolean {
  return compete(wide, narrow) && wide.pattern.covers(narrow.pattern)
}

function noGroup(what: string): never {
  throw new HiveError('usage', `${what} has no group`, {
    hint: 'Name the workers that share its messages, with the group setting or --group.',
  })
}

function overlap(a: Claim, b: Claim): HiveError {
  return new HiveError('usage', `${a.pattern.text} and ${b.pattern.text} overlap in the group ${a.group}`, {
    hint: 'Put one pattern that holds both in topics.',
  })
}
