import type { Connection } from '../bus/connection.js'
import { HiveError } from '../errors.js'
import { type Admin, type Found, labelOf, type Resource, type Unsupported } from '../transport/admin.js'
import { need } from '../transport/capabilities.js'
import type { Topology } from '../transport/topology.js'
import { type Change, changesFor, deletionOf } from './changes.js'
import { findMistakes } from './mistakes.js'
import { describeMistake, problemsWith, refuse } from './problems.js'
import { stepsFor } from './steps.js'
import { survey } from './survey.js'

export interface Plan {
  /** Empty when the broker is as declared. */
  changes: Change[]
  unchanged: Resource[]
  /** On the broker, not declared, and left alone. Pruning leaves only those that have an owner. */
  undeclared: Found[]
  /** Declared, but this login may not look at them. */
  hidden: Resource[]
  unsupported: Unsupported[]
  /** Why the changes cannot be applied. */
  problems: string[]
}

export interface PlanOptions {
  /** Also delete the streams and buckets that are not declared, and such groups of the declared streams. */
  prune?: boolean | undefined
}

export function adminOf({ transport }: Connection): Promise<Admin> {
  return need(transport, 'admin')()
}

/** What it would take for the broker to hold the topology. It changes nothing. */
export async function planTopology(
  connection: Connection,
  topology: Topology,
  { prune }: PlanOptions = {},
): Promise<Plan> {
  refuse(findMistakes(topology).map(describeMistake))
  const admin = await adminOf(connection)
  const { resources, unsupported } = await admin.layout(topology)
  const { found, hidden } = prune ? { found: await admin.list(), hidden: [] } : await survey(admin, resources)

  const declared = changesFor(
    admin,
    resources.filter((resource) => !hidden.includes(resource)),
    found,
  )
  const extra = undeclaredIn(found, resources, declared)
  const deletions = prune
    ? extra.filter(({ owner }) => !owner).map((resource) => deletionOf(resource, found))
    : []
  const undeclared = prune ? extra.filter(({ owner }) => owner) : extra
  return {
    changes: [...declared.filter(({ action }) => action !== 'unchanged'), ...deletions],
    unchanged: declared.filter(({ action }) => action === 'unchanged').map(({ resource }) => resource),
    undeclared,
    hidden,
    unsupported,
    problems: problemsWith(admin, declared, undeclared),
  }
}

/** The plan as a script for the broker's own client. */
export async function scriptFor(connection: Connection, plan: Plan): Promise<string> {
  checkPlan(plan)
  return (await adminOf(connection)).script(stepsFor(plan.changes))
}

/** Throws unless the plan is complete and the broker would take it. */
export function checkPlan({ problems, hidden }: Plan): void {
  refuse(problems)
  if (hidden.length === 0) return
  throw new HiveError('denied', ['permission denied: cannot look at', ...hidden.map(labelOf)].join('\n  '), {
    hint: 'Log in as a user who may read their settings.',
  })
}

/** A group counts by itself only in a stream that stays: otherwise it shares its stream's fate. */
function undeclaredIn(
  found: readonly Found[],
  resources: readonly Resource[],
  declared: readonly Change[],
): Found[] {
  const labels = new Set(resources.map(labelOf))
  const replaced = new Set(
    declared.filter(({ action }) => action === 'replace').map(({ resource }) => labelOf(resource)),
  )
  return found.filter((resource) => {
    if (labels.has(labelOf(resource))) return false
    if (resource.kind !== 'group') return true
    const stream = labelOf({ kind: 'stream', name: resource.stream })
    return labels.has(stream) && !replaced.has(stream)
  })
}
