import { type Admin, type Difference, type Found, labelOf, type Resource } from '../transport/admin.js'
import { differencesOf } from './differences.js'
import { lossOnRemoval, lossOnUpdate } from './losses.js'

export interface Change {
  action: 'create' | 'update' | 'replace' | 'delete' | 'unchanged'
  /** As it will be: the declared settings over those that it has. */
  resource: Resource
  /** Those that are `fixed` cannot be changed in place. */
  differences: (Difference & { fixed: boolean })[]
  /** What the change destroys. */
  loses?: string | undefined
}

/** One change for each declared resource. */
export function changesFor(
  admin: Admin,
  declared: readonly Resource[],
  existing: readonly Found[],
): Change[] {
  const byLabel = new Map(existing.map((found) => [labelOf(found), found]))
  const replacedStreams = new Set<string>()
  return declared.map((wanted): Change => {
    const found = byLabel.get(labelOf(wanted))
    if (!found) return { action: 'create', resource: wanted, differences: [] }
    const differences = differencesOf(wanted, found).map((difference) => ({
      ...difference,
      fixed: admin.isFixed(found, difference),
    }))
    const resource = withSettings(wanted, { ...found.settings, ...settingsOf(differences) })
    const goesWithStream = wanted.kind === 'group' && replacedStreams.has(wanted.stream)
    if (goesWithStream || differences.some(({ fixed }) => fixed)) {
      if (wanted.kind === 'stream') replacedStreams.add(wanted.name)
      return {
        action: 'replace',
        resource,
        differences,
        loses: lossOnRemoval(found, groupsOf(found, existing)),
      }
    }
    if (differences.length === 0) return { action: 'unchanged', resource, differences }
    return { action: 'update', resource, differences, loses: lossOnUpdate(found, differences) }
  })
}

export function deletionOf(found: Found, existing: readonly Found[]): Change {
  return {
    action: 'delete',
    resource: found,
    differences: [],
    loses: lossOnRemoval(found, groupsOf(found, existing)),
  }
}

/** What the differences lead to. */
export function settingsOf(differences: readonly Difference[]): object {
  return Object.fromEntries(differences.map(({ setting, to }) => [setting, to]))
}

export function withSettings(resource: Resource, settings: object): Resource {
  return { ...resource, settings }
}

function groupsOf(found: Found, existing: readonly Found[]): Found[] {
  if (found.kind !== 'stream') return []
  return existing.filter((other) => other.kind === 'group' && other.stream === found.name)
}
