import { Flags } from '@oclif/core'
import { BusCommand } from '../lib/cli/bus-command.js'
import { durationFlag, textArg } from '../lib/cli/flags.js'
import { metricsFlag, startMetrics } from '../lib/cli/metrics.js'
import { describeCounts, logOutcome } from '../lib/cli/output/outcomes.js'
import { say } from '../lib/cli/output/stderr.js'
import { writeOut } from '../lib/cli/output/stdout.js'
import { schemaFlags, schemaOptionsOf } from '../lib/cli/schema-flags.js'
import { stopSignal } from '../lib/cli/stop.js'
import { workFlags, workOptionsOf } from '../lib/cli/work-flags.js'
import { HiveError } from '../lib/errors.js'
import { after } from '../lib/timing.js'
import { formatDuration } from '../lib/units/duration.js'
import { commandHandler, POISON_EXIT } from '../lib/worker/command-handler.js'
import { startWorker, type Worker } from '../lib/worker/worker.js'

export default class Work extends BusCommand {
  static override summary = 'Run a command for each message, with retries and dead letters'
  static override description =
    `The command runs with no shell, with the payload on stdin and HIVECTL_TOPIC, HIVECTL_ID, HIVECTL_ATTEMPT and HIVECTL_HEADERS in its environment. Exit 0 acknowledges, ${POISON_EXIT} dead-letters at once, and anything else is retried. Its stdout answers a request, and is otherwise printed. SIGTERM or Ctrl-C finishes what is running and hands back the rest.`
  static override usage = 'work TOPIC --group NAME -- COMMAND ARGS...'
  static override examples = [
    '<%= config.bin %> work orders.created --group billing -- ./invoice.sh',
    "<%= config.bin %> work 'emails.>' --group mailer --concurrency 8 --attempts 5 --backoff 10s --handler-timeout 1m -- node send.js",
    '<%= config.bin %> work reports.due --group reports --drain -- python3 report.py',
  ]
  static override args = {
    topic: textArg({ required: true, description: 'Whose messages to handle' }),
  }
  static override flags = {
    group: Flags.string({
      char: 'g',
      required: true,
      helpValue: '<name>',
      summary: 'The workers that share the messages',
    }),
    ...workFlags,
    metrics: metricsFlag(),
    timeout: durationFlag({ summary: 'Stop after this long. With --drain, exit 1 if anything is left' }),
    verbose: Flags.boolean({ char: 'v', summary: 'Log every message, and not only failures' }),
    ...schemaFlags,
  }

  async run(): Promise<void> {
    const command = this.takeCommandLine()
    if (!command?.[0]) {
      throw new HiveError('usage', 'work needs a command to run', {
        hint: 'Put it after --, as in: hivectl work orders.created --group billing -- ./invoice.sh',
      })
    }
    const {
      args: { topic },
      flags,
    } = await this.parse(Work)
    const connection = await this.connect(flags, { longRunning: true, schemas: schemaOptionsOf(flags) })
    const metrics = await startMetrics(connection, flags.metrics, { topics: [topic], group: flags.group })

    const handler = commandHandler(command, (chunk) => writeOut(chunk).catch((error) => worker.stop(error)))
    const options = { topic, group: flags.group, ...workOptionsOf(flags) }
    const worker: Worker = await startWorker(connection, handler, options, (outcome) => {
      logOutcome(outcome, flags.verbose)
      metrics?.observe(outcome, worker.isStored)
    })
    stopSignal().addEventListener('abort', () => {
      say('Stopping once what is running has finished. A second signal ends it at once.')
      worker.stop()
    })
    const { timeout, drain } = flags
    if (timeout !== undefined)
      this.defer(after(timeout, () => worker.stop(drain ? notDrained(timeout) : undefined)))
    say(`Listening on ${topic} as group ${flags.group} (${connection.transport.label})`)
    await worker.done.finally(() => say(describeCounts(worker.counts)))
  }
}

function notDrained(timeout: number): HiveError {
  return new HiveError('timeout', `the group was not drained in ${formatDuration(timeout)}`, {
    hint: 'Raise --timeout or --concurrency. Delayed messages and retries count as left.',
  })
}
