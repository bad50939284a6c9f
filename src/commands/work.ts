import { Flags, type Interfaces } from '@oclif/core'
import { after } from '../lib/async/timing.js'
import type { Connection } from '../lib/bus/connection.js'
import { BusCommand } from '../lib/cli/bus-command.js'
import { durationFlag, textArg } from '../lib/cli/flags.js'
import { metricsFlag, startMetrics } from '../lib/cli/metrics.js'
import { describeCounts, logOutcome } from '../lib/cli/output/outcomes.js'
import { say } from '../lib/cli/output/stderr.js'
import { schemaFlags, schemaOptionsOf } from '../lib/cli/schema-flags.js'
import { stopSignal } from '../lib/cli/stop.js'
import { commandDuty, type Duty } from '../lib/cli/work-duty.js'
import { moduleFlags, workFlags, workOptionsOf } from '../lib/cli/work-flags.js'
import { HiveError } from '../lib/errors.js'
import type { CommandLine } from '../lib/process/handler-command.js'
import { formatDuration } from '../lib/units/duration.js'
import { POISON_EXIT } from '../lib/worker/command-handler.js'

type WorkFlags = Interfaces.InferredFlags<typeof Work.flags & typeof Work.baseFlags>

export default class Work extends BusCommand {
  static override summary =
    "Run a command, or a module's handlers, for each message, with retries and dead letters"
  static override description =
    `The command runs with no shell, with the payload on stdin and HIVECTL_TOPIC, HIVECTL_ID, HIVECTL_ATTEMPT, HIVECTL_HEADERS and HIVECTL_META in its environment. A publish or request inside it passes on the message's trace and correlation id. Exit 0 acknowledges, ${POISON_EXIT} dead-letters at once, and anything else is retried. Its stdout answers a request, and is otherwise printed.\n\nWith --module, the handlers that a JavaScript or TypeScript file exports run instead, each on its own topic.\n\nSIGTERM or Ctrl-C finishes what is running and hands back the rest.`
  static override usage = ['work TOPIC --group NAME -- COMMAND ARGS...', 'work --module FILE']
  static override examples = [
    '<%= config.bin %> work orders.created --group billing -- ./invoice.sh',
    "<%= config.bin %> work 'emails.>' --group mailer --concurrency 8 --attempts 5 --backoff 10s --handler-timeout 1m -- node send.js",
    '<%= config.bin %> work reports.due --group reports --drain -- python3 report.py',
    '<%= config.bin %> work --module billing.ts --group billing --setup --reload',
    '<%= config.bin %> work --module billing.ts --handler invoice',
  ]
  static override args = {
    topic: textArg({ description: 'Whose messages to handle' }),
  }
  static override flags = {
    group: Flags.string({
      char: 'g',
      helpValue: '<name>',
      summary: 'The workers that share the messages',
    }),
    ...workFlags,
    ...moduleFlags,
    metrics: metricsFlag(),
    timeout: durationFlag({ summary: 'Stop after this long. With --drain, exit 1 if anything is left' }),
    verbose: Flags.boolean({ char: 'v', summary: 'Log every message, and not only failures' }),
    ...schemaFlags,
  }

  async run(): Promise<void> {
    const command = this.takeCommandLine()
    // Before parsing, which would only call the command's words unexpected.
    if (!command?.[0] && !this.argv.some((word) => word.startsWith('--module')))
      throw lacking('a command to run')
    const { args, flags } = await this.parse(Work)
    const { module, group } = flags
    if (module === undefined) return this.#runCommand(args.topic, command, flags)
    if (args.topic !== undefined || command) {
      throw new HiveError('usage', 'work --module takes no topic or command', {
        hint: 'Its handlers name their topics. Choose among them with --handler.',
      })
    }
    const { moduleDuty } = await import('../lib/cli/work-module.js')
    const dutyOn = await moduleDuty({ ...flags, module }, { group, ...workOptionsOf(flags) })
    if (!dutyOn) return
    const connection = await this.connect(flags, { longRunning: true })
    await serve(connection, await dutyOn(connection), flags)
  }

  async #runCommand(
    topic: string | undefined,
    command: CommandLine | undefined,
    flags: WorkFlags,
  ): Promise<void> {
    const { group } = flags
    if (!command || topic === undefined) throw lacking('a topic')
    if (group === undefined) throw lackingGroup(flags.broadcast)
    const connection = await this.connect(flags, { longRunning: true, schemas: schemaOptionsOf(flags) })
    await serve(
      connection,
      commandDuty(connection, command, { topic, group, ...workOptionsOf(flags) }),
      flags,
    )
  }
}

async function serve(
  connection: Connection,
  { places, drains, start }: Duty,
  flags: WorkFlags,
): Promise<void> {
  const scope = { topics: places.map(({ topic }) => topic), groups: places.map(({ group }) => group) }
  const metrics = await startMetrics(connection, flags.metrics, scope)
  const worker = await start((outcome, isStored) => {
    logOutcome(outcome, flags.verbose)
    metrics?.observe(outcome, isStored)
  })
  stopSignal().addEventListener('abort', () => {
    say('Stopping once what is running has finished. A second signal ends it at once.')
    worker.stop()
  })
  const { timeout = Infinity } = flags
  let isLate = false
  const withdraw = after(timeout, () => {
    isLate = true
    worker.stop()
  })
  const list = places.map(({ topic, group }) => `${topic} as group ${group}`).join(', ')
  say(`Listening on ${list} (${connection.transport.label})`)
  await worker.done.finally(withdraw).finally(() => say(describeCounts(worker.counts())))
  if (isLate && drains) throw notDrained(timeout)
}

function lacking(what: string): HiveError {
  return new HiveError('usage', `work needs ${what}`, {
    hint: 'Put the command after --, as in: hivectl work orders.created --group billing -- ./invoice.sh. Or give --module.',
  })
}

function lackingGroup(isBroadcast: boolean): HiveError {
  return new HiveError('usage', 'work needs --group', {
    hint: isBroadcast
      ? 'Add --group NAME. With --broadcast nothing is shared, but dead letters are kept under that name.'
      : 'Add --group NAME. Workers with one name share the messages, and carry on where that group stopped.',
  })
}

function notDrained(timeout: number): HiveError {
  return new HiveError('timeout', `the group was not drained in ${formatDuration(timeout)}`, {
    hint: 'Raise --timeout or --concurrency. Delayed messages and retries count as left.',
  })
}
