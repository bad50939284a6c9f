import { within } from '../../async/timing.js'
import { HiveError } from '../../errors.js'
import { formatDuration } from '../../units/duration.js'
import { asWritten } from '../captures.js'
import { kindOf, replayOf, runOf, type Step } from '../format/steps.js'
import { send } from '../outgoing.js'
import { commandText } from '../services.js'
import type { View } from '../watch/view.js'
import type { StepContext } from './context.js'
import { expectDeadLetters, expectMessages, expectNone } from './expect.js'
import { useBucket } from './kv.js'
import { replayRecording } from './replay.js'
import { sendRequest } from './request.js'
import { runCommand } from './run.js'

const CONFIRM_LIMIT = 30_000

/** Throws a HiveError when the step fails. Every step that expects messages has a `view`. */
export async function performStep(
  written: Step,
  context: StepContext,
  view: View | undefined,
): Promise<void> {
  const { stage, connection } = context
  const step = stage.captures.fill(written)
  const watching = { ...context, view: view as View }
  if (step.publish)
    return within(CONFIRM_LIMIT, send(connection, step.publish, stage.persistent), unconfirmed)
  if (step.expect) return expectMessages(step.expect, watching)
  if (step.expect_none) return expectNone(step.expect_none, watching)
  if (step.expect_dead_letter) return expectDeadLetters(step.expect_dead_letter, watching)
  if (step.request) return sendRequest(step.request, context)
  if (step.run) return runCommand(step.run, context)
  if (step.kv) return useBucket(step.kv, context)
  if (step.replay) return replayRecording(step.replay, context)
}

/** Its own name, or one such as `expect invoices.created`. */
export function stepName(step: Step): string {
  const { publish, expect, expect_none, expect_dead_letter, request, run, kv, replay } = step
  const target =
    (publish ?? expect ?? expect_none ?? expect_dead_letter ?? request)?.topic ??
    (run && commandText(runOf(run).command)) ??
    (kv && `${kv.bucket} ${kv.key}`) ??
    (replay && replayOf(replay).file)
  return asWritten(step.name ?? `${kindOf(step)} ${target}`)
}

function unconfirmed(): HiveError {
  return new HiveError(
    'disconnected',
    `the broker did not confirm the message in ${formatDuration(CONFIRM_LIMIT)}`,
    {
      hint: 'Check that it is still running.',
    },
  )
}
