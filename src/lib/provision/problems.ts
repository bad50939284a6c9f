import { HiveError } from '../errors.js'
import { type Admin, type Found, labelOf, type Resource } from '../transport/admin.js'
import type { StreamSpec, Topology } from '../transport/topology.js'
import { counted } from '../units/count.js'
import type { Change } from './changes.js'
import { findMistakes, type Mistake } from './mistakes.js'

/** Why the broker would refuse or ignore the changes, given what stays as it is. */
export function problemsWith(admin: Admin, changes: readonly Change[], staying: readonly Found[]): string[] {
  const writes = changes.filter(({ action }) => action !== 'unchanged' && action !== 'delete')
  if (writes.length === 0) return []
  const objections = writes.flatMap(({ action, resource, differences }) => {
    const sent =
      action === 'update' ? differences.map(({ setting }) => setting) : Object.keys(resource.settings)
    return admin.objections(resource, sent).map((objection) => `${labelOf(resource)}: ${objection}.`)
  })

  // Of two that clash, the later is blamed, so what is being written comes last.
  const unchanged = changes.filter(({ action }) => action === 'unchanged').map(({ resource }) => resource)
  const outcome = topologyFrom([
    ...staying.filter(({ owner }) => !owner),
    ...unchanged,
    ...writes.map(({ resource }) => resource),
  ])
  const written = new Set(writes.map(({ resource }) => labelOf(resource)))
  const mistakes = findMistakes(outcome).filter((mistake) => written.has(placeOf(mistake)))
  return [...objections, ...mistakes.map(describeMistake)]
}

export function describeMistake(mistake: Mistake): string {
  return `${placeOf(mistake)}: ${mistake.message}. ${mistake.hint}`
}

/** Throws one error with all the problems, if there are any. */
export function refuse(problems: readonly string[]): void {
  if (problems.length === 0) return
  const heading = `the topology has ${counted(problems.length, 'problem')}, and nothing was changed`
  throw new HiveError('config', [heading, ...problems].join('\n  '), { hint: 'Correct the declarations.' })
}

/** Gathers groups under their streams. */
export function topologyFrom(resources: readonly Resource[]): Topology {
  const groups = resources.filter((resource) => resource.kind === 'group')
  const streams = resources
    .filter((resource) => resource.kind === 'stream')
    .map(
      ({ name, settings }): StreamSpec => ({
        name,
        settings,
        groups: groups.filter(({ stream }) => stream === name),
      }),
    )
  return { streams, buckets: resources.filter((resource) => resource.kind === 'bucket') }
}

/** The label of the resource that has the mistake. */
export function placeOf({ stream, group }: Mistake): string {
  return labelOf(
    group ? { kind: 'group', stream: stream.name, name: group.name } : { kind: 'stream', name: stream.name },
  )
}
