import { declaresTopology } from '../config/load.js'
import { handlersIn, type Membership } from '../handlers/memberships.js'
import { applyTopology } from '../provision/apply.js'
import { expandTopology } from '../provision/declarations/expand.js'
import { describeUnsupported } from '../provision/spelling.js'
import { defineEvent, type EventDeclaration, isDeclaration } from '../sdk/declarations.js'
import { provision } from '../sdk/provision.js'
import type { Session } from '../sdk/session.js'
import type { Exports } from './load.js'

/** Provisions what the config declares, and streams for what a module handles and exports. */
export async function setUp(
  session: Session,
  exports: Exports,
  memberships: readonly Membership[],
): Promise<void> {
  const { connection } = session
  if (declaresTopology(connection.config)) {
    const { unsupported } = await applyTopology(connection, expandTopology(connection.config.value), {})
    for (const lack of unsupported) connection.warn(describeUnsupported(lack))
  }
  const targets = memberships.flatMap(handlersIn).map(({ target }) => target)
  const events = [...new Set([...targets, ...Object.values(exports)].flatMap(eventsIn))]
  const widest = memberships.map(({ topic, persistent }) => defineEvent({ name: topic, persistent }))
  // Streams cannot overlap, and what has no limits of its own is content with one that an earlier step made.
  for (const step of [
    events.filter(({ limits }) => limits),
    ...widest,
    ...events.filter(({ limits }) => !limits),
  ]) {
    await provision(session, step)
  }
}

/** The event itself, or those of an API. */
function eventsIn(value: unknown): EventDeclaration[] {
  if (isDeclaration(value)) return [value]
  const members: unknown[] = typeof value === 'object' && value !== null ? Object.values(value) : []
  return members.every(isDeclaration) ? members : []
}
