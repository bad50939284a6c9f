import { HiveError } from '../errors.js'
import { anyOverlap } from '../message/topic.js'
import type { Step } from '../transport/admin.js'
import { type Change, settingsOf, withSettings } from './changes.js'

/** The changes as steps, in an order in which each topic is given up before it is taken. */
export function stepsFor(changes: readonly Change[]): Step[] {
  const having = (...actions: Change['action'][]): Change[] =>
    changes.filter(({ action }) => actions.includes(action))
  const removed = having('delete', 'replace').map(({ resource }) => resource)
  const removedStreams = new Set(removed.filter(({ kind }) => kind === 'stream').map(({ name }) => name))
  return [
    ...removed
      .filter((resource) => resource.kind !== 'group' || !removedStreams.has(resource.stream))
      .map((resource): Step => ({ action: 'delete', resource })),
    ...inTurn(having('update')).map(
      ({ resource, differences }): Step => ({
        action: 'update',
        resource: withSettings(resource, settingsOf(differences)),
      }),
    ),
    ...having('create', 'replace').map(({ resource }): Step => ({ action: 'create', resource })),
  ]
}

function inTurn(updates: readonly Change[]): Change[] {
  const waiting = updates.filter((update) => subjects(update, 'to').length > 0)
  const others = updates.filter((update) => !waiting.includes(update))
  const ordered: Change[] = []
  while (waiting.length > 0) {
    const next = waiting.findIndex((update) =>
      waiting.every(
        (other) => other === update || !anyOverlap(subjects(update, 'to'), subjects(other, 'from')),
      ),
    )
    if (next === -1) {
      const names = waiting.map(({ resource }) => resource.name).join(', ')
      throw new HiveError('config', `the streams ${names} each take topics that another still has`, {
        hint: 'Apply twice: first take the topics off one stream, then give them to the other.',
      })
    }
    ordered.push(...waiting.splice(next, 1))
  }
  return [...ordered, ...others]
}

function subjects({ differences }: Change, side: 'from' | 'to'): string[] {
  return (differences.find(({ setting }) => setting === 'subjects')?.[side] ?? []) as string[]
}
