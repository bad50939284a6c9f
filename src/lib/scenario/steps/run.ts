import { within } from '../../async/timing.js'
import { HiveError } from '../../errors.js'
import type { Recordable } from '../../message/record.js'
import { formatDuration } from '../../units/duration.js'
import { compileConditions, exactRecord } from '../conditions.js'
import { describeExpected, received } from '../failure.js'
import { type Action, runOf } from '../format/steps.js'
import { Unmet } from '../report.js'
import { commandText } from '../services.js'
import type { StepContext } from './context.js'

const RUN_LIMIT = 60_000

export async function runCommand(action: Action<'run'>, { stage }: StepContext): Promise<void> {
  const { command, env, exit_code: wanted = 0, within: limit = RUN_LIMIT, capture, ...checks } = runOf(action)
  const name = commandText(command)
  const child = await stage.start(name, command, env)
  const overdue = (): HiveError =>
    new HiveError('timeout', `"${name}" did not end in ${formatDuration(limit)}`, {
      hint: 'Raise `within`. A program that keeps running belongs under services.',
    })
  const { code, text } = await within(limit, child.ended, overdue)
  await child.stop()
  if (code !== wanted) throw new Unmet(`"${name}" ${text}`, { expected: `exit code ${wanted}`, received: [] })

  // A command's last line break is not part of what it says.
  const said = {
    stdout: child.output.stdout.replace(/\r?\n$/, ''),
    stderr: child.output.stderr.replace(/\r?\n$/, ''),
  }
  const asMessage = (stream: keyof typeof said): Recordable => ({
    topic: stream,
    payload: Buffer.from(said[stream]),
    time: Date.now(),
  })
  for (const stream of ['stdout', 'stderr'] as const) {
    const check = checks[stream] ?? ''
    const mismatch = `the ${stream} of "${name}" does not match`
    if (typeof check === 'string') {
      if (child.output[stream].includes(check)) continue
      throw new Unmet(mismatch, { expected: `text with ${JSON.stringify(check)}`, received: [] })
    }
    const differences = (await compileConditions(check, stage.scenario))(asMessage(stream))
    if (differences.length === 0) continue
    throw new Unmet(mismatch, {
      expected: describeExpected(check),
      received: [received(asMessage(stream), differences)],
    })
  }
  await stage.captures.take(capture, () => {
    const { data } = exactRecord(asMessage('stdout')) as { data?: unknown }
    return { ...said, data, exit_code: code }
  })
  stage.programs.delete(child)
}
