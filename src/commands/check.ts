import { Flags } from '@oclif/core'
import { check, checkOffline } from '../lib/check/check.js'
import { DEFAULT_EVENT } from '../lib/check/probe.js'
import { type CheckObserver, type CheckReport, firstFailure } from '../lib/check/report.js'
import { HiveCommand } from '../lib/cli/command.js'
import { choiceOf, connectionFlags } from '../lib/cli/connection-flags.js'
import { EXIT, exitCodeOf } from '../lib/cli/exit.js'
import { durationFlag, junitFlag } from '../lib/cli/flags.js'
import { formatPayload, formatReportJson, formatSteps, suitesOf } from '../lib/cli/output/check-report.js'
import { harmless } from '../lib/cli/output/harmless.js'
import { writeJunit } from '../lib/cli/output/junit.js'
import { NoticeLog } from '../lib/cli/output/notices.js'
import { say } from '../lib/cli/output/stderr.js'
import { writeOut } from '../lib/cli/output/stdout.js'
import { stopSignal } from '../lib/cli/stop.js'
import { DEFAULT_NETWORK, DEFAULT_RECEIVER } from '../lib/config/connector.js'
import { HiveError } from '../lib/errors.js'
import { viewPayload } from '../lib/message/payload.js'

const {
  persistent: _persistent,
  'max-reconnects': _attempts,
  'reconnect-wait': _pause,
  ...liveFlags
} = connectionFlags

const jsonFlag = Flags.custom<Buffer>({
  helpValue: '<json>',
  parse: async (text) => {
    const payload = Buffer.from(text)
    if (viewPayload(payload).kind === 'json') return payload
    throw new HiveError('usage', 'it is not JSON', {
      hint: `Quote it for the shell, as in '{"id":7}'.`,
    })
  },
})

export default class Check extends HiveCommand {
  static override summary = 'Test a config, or a broker, with one message'
  static override description =
    "Starts the config's servers, listens on network/receiver/event, and sends --json-data there. Prints the last message received and exits 0, or prints the fallback and exits 1. It takes the flags of eventhive-cli."
  static override examples = [
    `<%= config.bin %> check --config templates/hub.yaml --secret demo --json-data '{"hello":"world"}'`,
    "<%= config.bin %> check --network my-hive --target-event my-hive/worker/ping --json-data '{}' --first",
    '<%= config.bin %> check --offline',
    '<%= config.bin %> check --all --wait 30s --junit reports/check.xml',
  ]
  static override flags = {
    ...liveFlags,
    network: Flags.string({
      default: DEFAULT_NETWORK,
      summary: "The topic's first part, and {network} in the config",
    }),
    receiver: Flags.string({
      default: DEFAULT_RECEIVER,
      summary: "The topic's second part, and {receiver} in the config",
    }),
    event: Flags.string({ default: DEFAULT_EVENT, summary: "The topic's last part" }),
    topic: Flags.string({ helpValue: '<topic>', summary: 'The whole topic, in place of those three' }),
    'json-data': jsonFlag({ summary: 'Send this as the probe, and return when it comes back' }),
    'target-event': Flags.string({
      helpValue: '<topic>',
      exclusive: ['all'],
      summary: 'Send the probe here instead',
    }),
    'json-fallback': Flags.string({
      helpValue: '<json>',
      default: '{"no":"output"}',
      summary: 'Print this when no message comes',
    }),
    timeout: durationFlag({
      default: 6000,
      defaultHelp: async () => '6s',
      summary: 'How long to wait for a message',
    }),
    first: Flags.boolean({ exclusive: ['all'], summary: 'Return at the first message' }),
    wait: durationFlag({
      summary: 'Keep trying for this long to reach a broker that is still starting, then probe it',
    }),
    offline: Flags.boolean({ exclusive: ['all'], summary: 'Only validate the config file' }),
    all: Flags.boolean({ exclusive: ['connector'], summary: 'Probe every connector, and report each step' }),
    json: Flags.boolean({ summary: 'Print the report as JSON' }),
    junit: junitFlag,
    verbose: Flags.boolean({ char: 'v', summary: 'Tell each step on stderr' }),
    debug: Flags.boolean({ char: 'd', summary: 'The same as --verbose' }),
  }

  async run(): Promise<void> {
    const { flags, metadata } = await this.parse(Check)
    const given = (['network', 'receiver'] as const).filter((name) => !metadata.flags[name]?.setFromDefault)
    // As in eventhive-cli, an empty secret is none.
    const choice = choiceOf({ ...flags, secret: flags.secret?.filter(Boolean) })
    choice.vars = { ...choice.vars, ...Object.fromEntries(given.map((name) => [name, flags[name]])) }
    const reported = (checking: Promise<CheckReport>): Promise<CheckReport> =>
      withJunit(checking, flags.junit)
    if (flags.offline) {
      const report = await reported(checkOffline(choice))
      return writeOut(`${flags.json ? formatReportJson(report) : harmless(`${report.config} is valid`)}\n`)
    }

    const { 'json-data': payload, 'target-event': target, event, topic, first, all, timeout, wait } = flags
    const options = { payload, target, event, topic, first, all, timeout, wait, signal: stopSignal() }
    const report = await reported(check(choice, options, this.#observer(flags.verbose || flags.debug, all)))
    const failure = firstFailure(report)
    const isMisuse = !all && failure && exitCodeOf(failure.code) === EXIT.usage
    if (!isMisuse) await writeOut(`${render(report, flags)}\n`)
    if (!failure) return
    if (all) this.exit(exitCodeOf(failure.code))
    throw new HiveError(failure.code, failure.message, failure.hint ? { hint: failure.hint } : {})
  }

  #observer(isVerbose: boolean, all: boolean): CheckObserver {
    const log = new NoticeLog()
    this.defer(() => log.summarise())
    const detail = isVerbose ? say : () => {}
    return {
      listening: (topic, broker) => (all ? detail : say)(`Listening on ${topic} (${broker})`),
      // Connectors that share a broker but not a secret drop each other's probes.
      notice: (notice) => (all && notice.type === 'dropped' ? undefined : log.tell(notice)),
      detail,
    }
  }
}

/** A config that cannot be used is a failed case too, so that CI never finds the report missing. */
async function withJunit(checking: Promise<CheckReport>, path: string | undefined): Promise<CheckReport> {
  if (path === undefined) return checking
  const outcome = await checking.catch<CheckReport | HiveError>((error: unknown) =>
    error instanceof HiveError ? error : checking,
  )
  await writeJunit(path, suitesOf(outcome))
  return checking
}

function render(
  report: CheckReport,
  flags: { json: boolean; all: boolean; 'json-fallback': string },
): string {
  if (flags.json) return formatReportJson(report)
  if (flags.all) return formatSteps(report)
  const message = report.connectors[0]?.message
  return message ? formatPayload(message.payload) : flags['json-fallback']
}
