import { publishAll } from '../../bus/bulk.js'
import { CopySink } from '../../bus/copy.js'
import { retimed } from '../../bus/pacing.js'
import { playback } from '../../bus/playback.js'
import { HiveError } from '../../errors.js'
import { openSource } from '../../input/source.js'
import { compileWhere } from '../../message/where.js'
import { type Action, replayOf } from '../format/steps.js'
import type { StepContext } from './context.js'

export async function replayRecording(
  action: Action<'replay'>,
  { stage, connection }: StepContext,
): Promise<void> {
  const { file, topic, where, to, speed, persistent = stage.persistent || undefined } = replayOf(action)
  const source = openSource(stage.scenario.resolve(file))
  const entries = playback(connection, source, { topic, filter: await compileWhere(where) })
  const sink = new CopySink(connection, { topic: to, persistent })
  let total = 0
  await publishAll(sink, retimed(entries, speed, stage.signal), {
    onBatch(published, [rejection]) {
      total += published
      if (!rejection) return
      const { code, message, hint } = rejection.error
      throw new HiveError(code, `${file}:${rejection.line}: ${message}`, hint ? { hint } : {})
    },
  })
  if (total === 0) {
    throw new HiveError('input', `${file} has no message to replay`, {
      hint: 'Check the recording, `topic` and `where`.',
    })
  }
}
