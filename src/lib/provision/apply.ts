import { sleep } from '../async/timing.js'
import type { Connection } from '../bus/connection.js'
import { HiveError, hasCode } from '../errors.js'
import { type Admin, labelOf, type Step } from '../transport/admin.js'
import type { Topology } from '../transport/topology.js'
import { type Change, changesFor } from './changes.js'
import { findMistakes } from './mistakes.js'
import { adminOf, checkPlan, type Plan, type PlanOptions, planTopology } from './plan.js'
import { describeMistake, refuse } from './problems.js'
import { stepsFor } from './steps.js'

export interface ApplyOptions extends PlanOptions {
  /** Allow replacements, and updates that discard stored messages. */
  allowReplace?: boolean | undefined
  /** Sees the plan before anything is changed, and may throw to stop it. */
  review?: ((plan: Plan) => Promise<void>) | undefined
}

/** Pauses before each further round. Another apply, or a cluster that is settling, can undo or delay a step. */
const PAUSES = [0, 50, 150, 400, 800]

/**
 * Makes the broker hold the topology, reads it back, and resolves to the plan that it carried out. Changes
 * nothing if any part is refused beforehand, and destroys nothing without `prune` or `allowReplace`.
 */
export async function applyTopology(
  connection: Connection,
  topology: Topology,
  options: ApplyOptions = {},
): Promise<Plan> {
  const { admin, store } = connection.transport.capabilities
  // A store with nothing to manage holds every topic as it is.
  if (store && !admin) {
    refuse(findMistakes(topology).map(describeMistake))
    return { changes: [], unchanged: [], undeclared: [], hidden: [], unsupported: [], problems: [] }
  }
  const plan = await planTopology(connection, topology, options)
  checkPlan(plan)
  if (!options.allowReplace) refuseLosses(plan.changes)
  await options.review?.(plan)
  if (plan.changes.length > 0) await converge(connection, topology, plan, options)
  return plan
}

/** Each round plans afresh, which both reads back the last round and takes in what others did meanwhile. */
async function converge(
  connection: Connection,
  topology: Topology,
  approved: Plan,
  options: PlanOptions,
): Promise<void> {
  const admin = await adminOf(connection)
  const consented = new Set(approved.changes.filter(({ loses }) => loses).map(signature))
  const remaining = async (): Promise<Change[]> => {
    const { changes } = await planTopology(connection, topology, options)
    // What appeared after the plan was approved is not pruned.
    return changes.filter((change) => change.action !== 'delete' || consented.has(signature(change)))
  }
  let changes = await remaining()
  let failure: HiveError | undefined
  for (const pause of PAUSES) {
    await sleep(pause)
    refuseLosses(changes.filter((change) => !consented.has(signature(change))))
    failure = await performAll(admin, changes)
    changes = await remaining()
    if (changes.length === 0) return
    // What was replaced once, and still differs, would gain nothing from being destroyed again.
    if (!failure && changes.some(({ action }) => action === 'replace')) break
  }
  throw failure ? unfinished(failure, changes) : notKept(connection, changes)
}

/** Resolves to the refusal that stopped it, if another round might get past that. */
async function performAll(admin: Admin, changes: readonly Change[]): Promise<HiveError | undefined> {
  try {
    for (const step of stepsFor(changes)) {
      if (!(await isOvertaken(admin, step, changes))) await admin.perform(step)
    }
    return undefined
  } catch (error) {
    if (hasCode(error, 'not_found', 'refused')) return error
    throw error
  }
}

/** True when another apply has already replaced what this step would delete. */
async function isOvertaken(
  admin: Admin,
  { action, resource }: Step,
  changes: readonly Change[],
): Promise<boolean> {
  if (
    action !== 'delete' ||
    !changes.some((change) => change.resource === resource && change.action === 'replace')
  )
    return false
  const found = await admin.find(resource)
  return !found || changesFor(admin, [resource], [found])[0]?.action !== 'replace'
}

/** Throws if a replacement or an update loses data. A deletion is only planned when it was asked for. */
export function refuseLosses(changes: readonly Change[]): void {
  const lines = changes.flatMap(({ action, resource, differences, loses }) => {
    const fixed = differences.filter(({ fixed }) => fixed).map(({ setting }) => setting)
    const why = fixed.length > 0 ? ` (${fixed.join(', ')} cannot be changed in place)` : ''
    return loses && action !== 'delete' ? [`to ${action} ${labelOf(resource)}${why} loses ${loses}`] : []
  })
  if (lines.length === 0) return
  throw new HiveError('usage', ['will not lose data without consent', ...lines].join('\n  '), {
    hint: 'Add --allow-replace to accept that, or declare the settings as they are.',
  })
}

function unfinished({ code, message, hint }: HiveError, changes: readonly Change[]): HiveError {
  const lines = [
    message,
    'The steps before it are done. Still to do:',
    ...changes.map((change) => `  ${signature(change)}`),
  ]
  return new HiveError(code, lines.join('\n'), { hint: `${hint} Then apply again.` })
}

function notKept({ transport }: Connection, changes: readonly Change[]): HiveError {
  const lines = changes.map(({ action, resource, differences }) => {
    const what = differences.map(({ setting }) => setting).join(', ')
    return `${labelOf(resource)}: ${what || (action === 'delete' ? 'still there' : 'missing')}`
  })
  return new HiveError(
    'refused',
    [`${transport.label} took the changes, but these did not hold`, ...lines].join('\n  '),
    {
      hint: 'See what it has with `hivectl provision plan`. It may override these settings, or another program may.',
    },
  )
}

function signature({ action, resource }: Change): string {
  return `${action} ${labelOf(resource)}`
}
