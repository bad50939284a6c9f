import type { Connection } from '../../bus/connection.js'
import { widened } from '../captures.js'
import type { Step } from '../format/steps.js'
import { liveView } from './live.js'
import type { View } from './view.js'

/** The view that each expecting step looks at. Steps that watch the same kind of message share one. */
export type Views = Map<Step, View>

export interface WatchOptions {
  /** For steps that do not say. */
  persistent: boolean
  /** Hears which step is being prepared, so that a failure can name it. */
  preparing(step: Step): void
  fail(error: unknown): void
}

/** Once this resolves, no message that any of the steps expects can be missed. */
export async function watchExpected(
  connection: Connection,
  steps: readonly Step[],
  { persistent, preparing, fail }: WatchOptions,
): Promise<Views> {
  const { path } = connection
  const kinds = new Map<string, { steps: [Step, ...Step[]]; topics: Set<string> }>()
  for (const step of steps) {
    const expected = step.expect ?? step.expect_none
    const dead = step.expect_dead_letter
    const written = (expected ?? dead)?.topic
    if (written === undefined) continue
    preparing(step)
    const topic = widened(written, path.dialect.separator)
    path.pattern(topic)
    const kind = dead ? `dead ${dead.group}` : (expected?.persistent ?? persistent) ? 'stored' : 'live'
    const watched = kinds.get(kind) ?? { steps: [step], topics: new Set() }
    watched.steps.push(step)
    watched.topics.add(topic)
    kinds.set(kind, watched)
  }

  const open = async (kind: string, topics: string[], group: string | undefined): Promise<View> => {
    if (kind === 'live') return liveView(connection, topics, fail)
    const { deadLetterView, storedView } = await import('./kept.js')
    return group === undefined ? storedView(connection, topics) : deadLetterView(connection, topics, group)
  }
  const views: Views = new Map()
  for (const [kind, watched] of kinds) {
    const [first] = watched.steps
    preparing(first)
    const view = await open(kind, [...watched.topics], first.expect_dead_letter?.group)
    for (const step of watched.steps) views.set(step, view)
  }
  return views
}
