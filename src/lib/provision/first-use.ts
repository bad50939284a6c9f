import type { Connection } from '../bus/connection.js'
import { HiveError, hasCode } from '../errors.js'
import { type Admin, labelOf, type Resource } from '../transport/admin.js'
import { changesFor } from './changes.js'
import { expandTopology } from './declarations/expand.js'
import type { Declarations } from './declarations/sections.js'
import { adminOf } from './plan.js'
import { problemsWith, refuse } from './problems.js'
import { describeUnsupported } from './spelling.js'
import { lookUp } from './survey.js'

/**
 * Creates what is declared and missing or, without `autoCreate`, fails with the list of it. Never updates or
 * deletes. What the login may not look at is taken to exist, and what it may not create is done without.
 */
export async function prepareDeclared(
  connection: Connection,
  declarations: Declarations,
  autoCreate: boolean,
): Promise<void> {
  if (!connection.transport.capabilities.admin) return
  const admin = await adminOf(connection)
  const { resources, unsupported } = await admin.layout(expandTopology(declarations))
  const { found, hidden } = await lookUp(admin, resources)
  const present = new Set([...found, ...hidden].map(labelOf))
  const missing = resources.filter((resource) => !present.has(labelOf(resource)))
  if (missing.length === 0) return
  if (!autoCreate) {
    const heading = `auto_create is off, and ${connection.transport.label} lacks`
    throw new HiveError('not_found', [heading, ...missing.map(labelOf)].join('\n  '), {
      hint: 'Have an administrator run `hivectl provision apply`.',
    })
  }

  refuse(problemsWith(admin, changesFor(admin, missing, []), found))
  const forbidden: string[] = []
  for (const resource of missing) {
    const lacksStream =
      resource.kind === 'group' && forbidden.includes(labelOf({ kind: 'stream', name: resource.stream }))
    if (lacksStream || !(await create(admin, resource))) forbidden.push(labelOf(resource))
  }
  if (forbidden.length > 0)
    connection.warn(`Declared but missing, and this login may not create them: ${forbidden.join(', ')}`)
  if (forbidden.length < missing.length)
    for (const lack of unsupported) connection.warn(describeUnsupported(lack))
}

/** False when the login may not. */
async function create(admin: Admin, resource: Resource): Promise<boolean> {
  try {
    await admin.perform({ action: 'create', resource })
  } catch (error) {
    if (hasCode(error, 'denied')) return false
    // Another process may have created it first.
    if (!hasCode(error, 'refused') || !(await admin.find(resource))) throw error
  }
  return true
}
