import { inBatches } from '../async/batches.js'
import { hasCode } from '../errors.js'
import type { Admin, Found, Resource } from '../transport/admin.js'

export interface Survey {
  found: Found[]
  /** The resources that this login may not look at. */
  hidden: Resource[]
}

/** Everything on the broker or, for a login that may not list, those of `resources` that it may look at. */
export async function survey(admin: Admin, resources: readonly Resource[]): Promise<Survey> {
  try {
    return { found: await admin.list(), hidden: [] }
  } catch (error) {
    if (!hasCode(error, 'denied')) throw error
    return lookUp(admin, resources)
  }
}

/** Asks for each resource by name. */
export async function lookUp(admin: Admin, resources: readonly Resource[]): Promise<Survey> {
  const hidden = new Set<Resource>()
  const answers = await inBatches(resources, (resource) =>
    admin.find(resource).catch((error: unknown) => {
      if (!hasCode(error, 'denied')) throw error
      hidden.add(resource)
      return undefined
    }),
  )
  return {
    found: answers.filter((found) => found !== undefined),
    hidden: resources.filter((resource) => hidden.has(resource)),
  }
}
