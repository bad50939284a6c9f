import { Flags } from '@oclif/core'
import { BusCommand } from '../lib/cli/bus-command.js'
import { durationFlag, textArg } from '../lib/cli/flags.js'
import { messagePrinter, outputFlags } from '../lib/cli/output/messages.js'
import { say } from '../lib/cli/output/stderr.js'
import { stopSignal } from '../lib/cli/stop.js'
import { persistenceOf } from '../lib/cli/stored-flags.js'
import { Clock } from '../lib/clock/clock.js'
import { parseSchedule } from '../lib/clock/schedule.js'

export default class ClockCommand extends BusCommand {
  static override summary = 'Send ticks on a schedule'
  static override description =
    'Ticks are stored where the broker can store the topic, and then several clocks emit each tick once. Missed ticks are skipped. Each tick that this clock emits is printed.'
  static override examples = [
    '<%= config.bin %> clock ticks.minute --every 1m',
    "<%= config.bin %> clock reports.due --cron '0 9 * * MON-FRI' --timezone Europe/Berlin",
    '<%= config.bin %> clock ticks.test --every 1s --once',
  ]
  static override args = {
    topic: textArg({ required: true, description: 'Where to send the ticks' }),
  }
  static override flags = {
    ...outputFlags,
    every: durationFlag({ summary: 'Tick at each multiple of this interval: 1m is on the minute' }),
    cron: Flags.string({
      helpValue: '<expression>',
      summary: 'Tick at these times. A sixth field, first, is seconds',
    }),
    timezone: Flags.string({
      aliases: ['tz'],
      helpValue: '<zone>',
      summary: 'The time zone of --cron. Default: UTC',
    }),
    once: Flags.boolean({ summary: 'Exit after the next tick' }),
    live: Flags.boolean({ summary: 'Send live ticks, and store none', exclusive: ['persistent'] }),
  }

  async run(): Promise<void> {
    const { args, flags } = await this.parse(ClockCommand)
    const schedule = parseSchedule(flags)
    const connection = await this.connect(flags, { timeout: flags.timeout, longRunning: true })
    const clock = await Clock.open(connection, args.topic, persistenceOf(flags))
    const signal = stopSignal()
    const first = new Date(schedule(Date.now()) ?? Date.now()).toISOString()
    say(
      `${clock.isStored ? 'Storing' : 'Sending'} ticks on ${args.topic} from ${first} (${connection.transport.label})`,
    )

    const print = messagePrinter(flags, signal)
    for await (const tick of clock.run(schedule, signal)) {
      if (!tick.duplicate) await print([tick])
      if (flags.once) return
    }
  }
}
