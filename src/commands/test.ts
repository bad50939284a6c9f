import { Flags } from '@oclif/core'
import { HiveCommand } from '../lib/cli/command.js'
import { choiceOf, connectionFlags } from '../lib/cli/connection-flags.js'
import { exitCodeOf } from '../lib/cli/exit.js'
import { countFlag, durationFlag, junitFlag, textArg } from '../lib/cli/flags.js'
import { writeJunit } from '../lib/cli/output/junit.js'
import { warn } from '../lib/cli/output/stderr.js'
import { paletteFor } from '../lib/cli/output/style.js'
import { formatAnnotation, formatScenario, formatTotals, suitesOf } from '../lib/cli/output/test-report.js'
import { pathWithHivectl } from '../lib/cli/own-path.js'
import { schemaFlags, schemaOptionsOf } from '../lib/cli/schema-flags.js'
import { stopExitCode, stopSignal } from '../lib/cli/stop.js'
import type { ScenarioReport, TestReport } from '../lib/scenario/report.js'
import { runScenarios } from '../lib/scenario/suite.js'

const { 'max-reconnects': _attempts, 'reconnect-wait': _pause, ...sharedFlags } = connectionFlags

export default class Test extends HiveCommand {
  static override summary = 'Run scenarios: YAML files that send events and expect others'
  static override description =
    'Exits 1 when an expectation fails, and 2 when a scenario is malformed. `hivectl init scenario` writes one to start from.'
  static override examples = [
    '<%= config.bin %> test scenarios/',
    '<%= config.bin %> test scenarios/ --jobs 4 --junit reports/events.xml',
    "<%= config.bin %> test smoke.yaml --connector staging --var region=eu --grep 'invoice' --bail",
  ]
  static override enableJsonFlag = true
  static override strict = false
  static override args = {
    path: textArg({ required: true, description: 'Scenario files, and folders of them' }),
  }
  static override flags = {
    ...sharedFlags,
    ...schemaFlags,
    timeout: durationFlag({ summary: 'How long a step with no `within` waits for a message. Default: 5s' }),
    grep: Flags.string({
      helpValue: '<regexp>',
      summary: 'Run only the scenarios whose name or path matches',
    }),
    bail: Flags.boolean({ summary: 'Start no more scenarios after one has failed' }),
    jobs: countFlag({ char: 'j', summary: 'How many scenarios run at a time. Default: 1' }),
    junit: junitFlag,
    verbose: Flags.boolean({ char: 'v', summary: 'List every step' }),
  }

  async run(): Promise<TestReport> {
    const { argv, flags } = await this.parse(Test)
    const { grep, bail, jobs, timeout, persistent } = flags
    const signal = stopSignal()
    const report = await runScenarios(argv as string[], {
      ...{ grep, bail, jobs, timeout, persistent, signal, warn },
      choice: choiceOf(flags),
      schemas: schemaOptionsOf(flags),
      childEnv: pathWithHivectl(this.config.root),
      onScenario: (scenario) => this.#tell(scenario, flags.verbose),
    })
    this.log(formatTotals(report, paletteFor(process.stdout)))
    if (flags.junit !== undefined) await writeJunit(flags.junit, suitesOf(report))
    const failure = report.scenarios.find((scenario) => scenario.failure)?.failure
    process.exitCode = stopExitCode() ?? (failure && exitCodeOf(failure.code))
    return report
  }

  /** A file that could not be read as a scenario is an error, not a result, so it goes to stderr. */
  #tell(scenario: ScenarioReport, verbose: boolean): void {
    const { name, failure, steps } = scenario
    const stream = this.jsonEnabled() || steps.length === 0 ? process.stderr : process.stdout
    if (failure || !this.jsonEnabled())
      stream.write(`${formatScenario(scenario, paletteFor(stream), verbose)}\n`)
    if (failure && process.env.GITHUB_ACTIONS === 'true') {
      stream.write(`${formatAnnotation(name, failure, process.env.GITHUB_WORKSPACE ?? process.cwd())}\n`)
    }
  }
}
