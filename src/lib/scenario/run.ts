import { unlessAborted } from '../async/timing.js'
import type { Connector } from '../config/connector.js'
import { HiveError } from '../errors.js'
import { chooseBroker, connect, type Site } from './connect.js'
import { failureOf, presentable } from './failure.js'
import type { Scenario } from './load.js'
import type { Failure, ScenarioReport, StepReport } from './report.js'
import { startServices } from './services.js'
import { Stage, type StageOptions } from './stage.js'
import { performStep, stepName } from './steps/index.js'
import { startStubs } from './stubs.js'
import { watchExpected } from './watch/views.js'

const OUTPUT_LINES = 20

/** Whatever happens, all that it started is gone when this settles. One that `signal` stops counts as skipped. */
export async function runScenario(
  scenario: Scenario,
  site: Site,
  options: StageOptions,
): Promise<ScenarioReport> {
  const started = performance.now()
  const report = notRun(scenario)
  const stage = new Stage(scenario, options)
  let connector: Connector | undefined
  let failure: Failure | undefined
  try {
    stage.line = scenario.lineOf(['broker'])
    connector = await chooseBroker(stage, site)
    await play(stage, connector, site, report.steps)
    report.status = 'passed'
  } catch (thrown) {
    const error: unknown = stage.signal.aborted ? stage.signal.reason : thrown
    if (error instanceof HiveError) failure = failureOf(error, scenario.path, stage.line)
    else if (!options.signal?.aborted) throw error
  } finally {
    await stage.close()
  }
  if (failure) {
    const outputs = Array.from(stage.programs, ([child, name]) => ({
      name,
      lines: child.lastLines(OUTPUT_LINES),
    }))
    report.status = 'failed'
    report.failure = presentable({ ...failure, warnings: [...stage.warnings], outputs }, connector)
  } else {
    for (const step of report.steps) if (step.status === 'failed') step.status = 'skipped'
  }
  return { ...report, runId: scenario.runId, milliseconds: elapsedSince(started) }
}

export function notRun({ name, path, value, lineOf }: Scenario): ScenarioReport {
  const steps = value.steps.map(
    (step, index): StepReport => ({
      name: stepName(step),
      line: lineOf(['steps', index]),
      status: 'skipped',
      milliseconds: 0,
    }),
  )
  return { name, file: path, status: 'skipped', milliseconds: 0, steps }
}

export function elapsedSince(start: number): number {
  return Math.round(performance.now() - start)
}

/** The order leaves no race: listen, then answer, then start the services, then act. */
async function play(
  stage: Stage,
  connector: Connector,
  { config }: Site,
  reports: StepReport[],
): Promise<void> {
  const { scenario, signal } = stage
  const connection = await connect(stage, connector, config)
  const views = await watchExpected(stage, connection)
  await startStubs(stage, connection)
  await startServices(stage)
  for (const [index, step] of scenario.value.steps.entries()) {
    signal.throwIfAborted()
    const report = reports[index] as StepReport
    const started = performance.now()
    stage.line = report.line
    report.status = 'failed'
    try {
      await unlessAborted(performStep(step, { stage, connection }, views.get(step)), signal)
    } finally {
      report.milliseconds = elapsedSince(started)
    }
    signal.throwIfAborted()
    report.status = 'passed'
  }
}
