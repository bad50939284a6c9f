import type { ConnectorChoice } from '../config/connector.js'
import { loadConfig } from '../config/load.js'
import { type RunningServers, startServers } from '../config/servers.js'
import { HiveError } from '../errors.js'
import { compilePattern } from './conditions.js'
import type { Site } from './connect.js'
import { failureOf, presentable } from './failure.js'
import { findScenarios } from './find.js'
import { loadScenario, type Scenario } from './load.js'
import type { ScenarioReport, Status, TestReport } from './report.js'
import { elapsedSince, notRun, runScenario } from './run.js'
import type { StageOptions } from './stage.js'

export interface SuiteOptions extends StageOptions {
  choice: ConnectorChoice
  env?: NodeJS.ProcessEnv
  /** A regular expression, which a scenario's name or path must match in any case. */
  grep?: string | undefined
  /** Start no more scenarios after one has failed. */
  bail?: boolean | undefined
  /** How many run at a time. Default 1. */
  jobs?: number | undefined
  /** Hears of each scenario that has been run, or is malformed, as soon as that is known. */
  onScenario?(report: ScenarioReport): void
  warn?(message: string): void
}

/** Runs the scenarios in these files and folders. If any is malformed, none runs. */
export async function runScenarios(paths: readonly string[], options: SuiteOptions): Promise<TestReport> {
  const { choice, env = process.env, grep = '', bail, jobs = 1, signal, onScenario } = options
  const started = performance.now()
  const wanted = compilePattern(grep, 'i')
  const sites = new Sites(choice, env, options.warn ?? (() => {}))
  const reports: ScenarioReport[] = []
  const waiting: { scenario: Scenario; site: Site; index: number }[] = []
  for (const file of await findScenarios(paths)) {
    try {
      const scenario = await loadScenario(file, { vars: choice.vars, env })
      if (!wanted.test(scenario.name) && !wanted.test(file)) continue
      waiting.push({ scenario, site: await sites.of(scenario), index: reports.length })
      reports.push(notRun(scenario))
    } catch (error) {
      if (!(error instanceof HiveError)) throw error
      const report = malformed(file, error)
      reports.push(report)
      onScenario?.(report)
    }
  }
  if (reports.length === 0) {
    throw new HiveError('usage', `no scenario matches --grep ${grep}`, {
      hint: 'It is tried on names and paths.',
    })
  }

  const count = (status: Status): number => reports.filter((report) => report.status === status).length
  const work = async (): Promise<void> => {
    for (let next = waiting.shift(); next && !signal?.aborted; next = waiting.shift()) {
      const report = await runScenario(next.scenario, next.site, options)
      reports[next.index] = report
      onScenario?.(report)
      if (bail && report.failure) waiting.length = 0
    }
  }
  try {
    if (count('failed') === 0) await Promise.all(Array.from({ length: Math.min(jobs, waiting.length) }, work))
  } finally {
    await sites.close()
  }
  const counts = { passed: count('passed'), failed: count('failed'), skipped: count('skipped') }
  return {
    ok: counts.passed === reports.length,
    ...counts,
    milliseconds: elapsedSince(started),
    scenarios: reports,
  }
}

function malformed(file: string, error: HiveError): ScenarioReport {
  const failure = presentable(failureOf(error, file, 1), undefined)
  return { name: file, file, status: 'failed', milliseconds: 0, steps: [], failure }
}

/** Scenarios with one config file share it, and the servers that it declares. */
class Sites {
  readonly #choice: ConnectorChoice
  readonly #env: NodeJS.ProcessEnv
  readonly #warn: (message: string) => void
  readonly #sites = new Map<string | undefined, Site>()
  readonly #servers: RunningServers[] = []

  constructor(choice: ConnectorChoice, env: NodeJS.ProcessEnv, warn: (message: string) => void) {
    this.#choice = choice
    this.#env = env
    this.#warn = warn
  }

  async of({ value, resolve }: Scenario): Promise<Site> {
    const path = this.#choice.config ?? (value.config && resolve(value.config))
    const site = this.#sites.get(path) ?? (await this.#load({ ...this.#choice, config: path }))
    this.#sites.set(path, site)
    return site
  }

  async close(): Promise<void> {
    await Promise.all(this.#servers.map((servers) => servers.close()))
  }

  async #load(choice: ConnectorChoice): Promise<Site> {
    const config = await loadConfig(choice, this.#env)
    let started: ReturnType<Site['servers']> | undefined
    const start = async (): ReturnType<Site['servers']> => {
      const servers = await startServers(config, this.#warn)
      this.#servers.push(servers)
      return servers.urls
    }
    return { choice, env: this.#env, config, servers: () => (started ??= start()) }
  }
}
