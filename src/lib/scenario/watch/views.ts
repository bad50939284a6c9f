import type { Connection } from '../../bus/connection.js'
import { storedMode } from '../../bus/mode.js'
import { widened } from '../captures.js'
import type { Step } from '../format/steps.js'
import type { Stage } from '../stage.js'
import { deadLetterView, type KeptView, storedView } from './kept.js'
import { liveView } from './live.js'
import type { View } from './view.js'

/**
 * The view that each expecting step looks at; steps that watch the same kind of message share one. Once this
 * resolves, no message that any of them expects can be missed.
 */
export async function watchExpected(stage: Stage, connection: Connection): Promise<Map<Step, View>> {
  const { scenario } = stage
  const views = new Map<Step, View>()
  const liveTopics = new Map<Step, string>()
  const stored = storedView(connection)
  const deadLetters = new Map<string, KeptView>()

  for (const [index, step] of scenario.value.steps.entries()) {
    const expected = step.expect ?? step.expect_none
    const dead = step.expect_dead_letter
    const written = (expected ?? dead)?.topic
    if (written === undefined) continue
    stage.line = scenario.lineOf(['steps', index])
    const topic = widened(written, connection.path.dialect.separator)
    // Throws for a bad topic, while its line is known.
    connection.path.pattern(topic)
    if (expected && !storedMode(connection, 'listen', expected.persistent ?? stage.persistent)) {
      liveTopics.set(step, topic)
      continue
    }
    const view = dead ? (deadLetters.get(dead.group) ?? deadLetterView(connection, dead.group)) : stored
    if (dead) deadLetters.set(dead.group, view)
    await view.watch(topic)
    views.set(step, view)
  }

  for (const topic of stage.dropped.keys()) stage.droppedBefore.add(topic)

  // One stream for all live topics keeps their order of arrival, so a refusal here belongs to no one step.
  stage.line = scenario.lineOf(['steps'])
  const live = await liveView(connection, [...new Set(liveTopics.values())], stage.fail)
  for (const step of liveTopics.keys()) views.set(step, live)
  return views
}
